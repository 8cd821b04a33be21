fn f() -> u8 { std::process::id() as u8 }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
