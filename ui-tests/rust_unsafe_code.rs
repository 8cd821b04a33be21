fn f() -> u8 { unsafe { 1_u8.unchecked_add(1) } }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
