fn main() {
    let _packets = 3_u32;
    let _ = pgcl::pgcl! {
        const N = #_packets;
    };
}
