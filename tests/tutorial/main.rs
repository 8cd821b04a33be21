//! The samples of the tutorial that read their own file, and so cannot be doctests.
#![allow(dead_code, reason = "the function is read, not called")]

const PAGE: &str = include_str!("../../docs/tutorial.md");

fn blocks(kind: &str) -> Vec<&'static str> {
    PAGE.split("```").filter_map(|block| block.strip_prefix(kind)?.strip_prefix('\n')).collect()
}

mod broken {
    // Included, so that no formatter moves the lines that the report names.
    include!("broken.rs");

    #[test]
    fn the_page_shows_the_real_report() {
        let panic = std::panic::catch_unwind(rarely_gives_up).unwrap_err();
        let report = panic.downcast_ref::<String>().unwrap().replace("tests/tutorial/broken.rs", "tests/client.rs");
        assert!(report.trim_end().ends_with(super::blocks("text")[0].trim()), "{report}");
    }
}

mod mended;

#[test]
fn the_page_shows_these_samples() {
    let samples = blocks("rust,ignore");
    assert_eq!(samples[0], include_str!("broken.rs").replace(" #[should_panic]", ""));
    assert_eq!(samples.join("\n").replace("1..attempts", "1..=attempts"), include_str!("mended.rs"));
}
