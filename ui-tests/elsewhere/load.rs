macro_rules! load {
    () => {
        pgcl::include_pgcl!("twin.pgcl")
    };
}
