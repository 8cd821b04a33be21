fn f() -> u8 { line!() as u8 }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
