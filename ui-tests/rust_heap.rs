fn f() -> u8 { vec![1][0] }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
