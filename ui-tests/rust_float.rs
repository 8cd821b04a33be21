fn f() -> u8 { (0.5 * 4.0) as u8 }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
