fn f() -> u8 { format!("1").len() as u8 }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
