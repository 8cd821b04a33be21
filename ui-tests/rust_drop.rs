struct A;
impl Drop for A { fn drop(&mut self) {} }
fn f() -> u8 { let _a = A; 1 }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
