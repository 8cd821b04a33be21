#[macro_use]
#[path = "elsewhere/load.rs"]
mod load;

fn main() {
    let _ = load!();
}
