fn main() {
    let _ = pgcl::include_pgcl!("included_mistake.pgcl");
}
