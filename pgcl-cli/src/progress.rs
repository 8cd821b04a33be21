//! A line on the terminal that says how far a long run has come.

use std::fmt::{self, Write};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

/// A run that is over sooner shows nothing.
const QUIET: Duration = Duration::from_millis(500);

pub struct Progress(Option<ProgressBar>);

impl Progress {
    /// Listens to the library's events, if there is a terminal to show them on.
    pub fn start() -> Self {
        Self(std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}").expect("the template is valid");
            let bar = ProgressBar::new_spinner().with_style(style);
            let listener = Listener { bar: bar.clone(), start: Instant::now() };
            let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(listener));
            bar
        }))
    }

    pub fn clear(&self) {
        if let Some(bar) = self.0.as_ref().filter(|bar| !bar.message().is_empty()) {
            bar.finish_and_clear();
            bar.set_message("");
        }
    }
}

struct Listener {
    bar: ProgressBar,
    start: Instant,
}

impl<S: Subscriber> Layer<S> for Listener {
    fn event_enabled(&self, _: &Event<'_>, _: Context<'_, S>) -> bool {
        self.start.elapsed() > QUIET
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut line = Line(String::new());
        event.record(&mut line);
        if self.bar.is_finished() {
            self.bar.reset();
        }
        self.bar.set_message(line.0);
        self.bar.tick();
    }
}

/// The fields of an event, as in "k-induction, iteration 12, nodes 3400".
struct Line(String);

impl Visit for Line {
    fn record_str(&mut self, _: &Field, rule: &str) {
        self.0 += rule;
    }

    fn record_u64(&mut self, field: &Field, count: u64) {
        let _ = write!(self.0, ", {field} {count}");
    }

    fn record_debug(&mut self, _: &Field, _: &dyn fmt::Debug) {}
}
