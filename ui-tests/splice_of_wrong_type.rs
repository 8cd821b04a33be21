fn main() {
    let packets = -3_i32;
    let _ = pgcl::pgcl! {
        const N: nat = #packets;
    };
}
