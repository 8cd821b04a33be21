struct A;
impl std::ops::Neg for A { type Output = u8; fn neg(self) -> u8 { 1 } }
fn f() -> u8 { -A }

fn main() {
    f();
    let _ = pgcl::pgcl! { use self::f; u8 x := f(); };
}
