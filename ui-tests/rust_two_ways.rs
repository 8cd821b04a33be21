#[cfg(unix)]
const N: u8 = 1;
#[cfg(not(unix))]
const N: u8 = 2;
fn f() -> u8 { N }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
