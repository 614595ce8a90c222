//! `--verbose=2`: prints the library's `tracing` spans, which are its phases, and its events.

use std::fmt::{Debug, Write};
use std::time::Instant;

use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::subscriber::DefaultGuard;
use tracing::{Event, Level, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use super::Console;

/// Prints the phases of this thread until the guard is dropped, if the verbosity asks for them.
/// The library traces only on the thread that calls it.
pub fn log_while_alive(console: &Console, verbosity: u32) -> Option<DefaultGuard> {
    let finest_level = match verbosity {
        0 | 1 => return None,
        2 | 3 => Level::DEBUG,
        // This adds a line for each component that is grounded.
        4.. => Level::TRACE,
    };
    let log = PhaseLog { console: console.clone(), finest_level };
    Some(tracing::subscriber::set_default(tracing_subscriber::registry().with(log)))
}

/// Prints a line with the duration when a span closes, and a line for each event.
struct PhaseLog {
    console: Console,
    finest_level: Level,
}

/// What is stored with a span until it closes.
struct OpenPhase {
    started: Instant,
    description: String,
}

/// Collects the fields of a span or event as text: `parse file="a.lp"`.
struct Description(String);

impl Visit for Description {
    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        match field.name() {
            "message" => _ = write!(self.0, "{value:?}"),
            name => _ = write!(self.0, " {name}={value:?}"),
        }
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for PhaseLog {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        *metadata.level() <= self.finest_level
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let Some(span) = context.span(id) else { return };
        let mut description = Description(attributes.metadata().name().to_owned());
        attributes.record(&mut description);
        span.extensions_mut().insert(OpenPhase { started: Instant::now(), description: description.0 });
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        let Some(span) = context.span(&id) else { return };
        let Some(phase) = span.extensions_mut().remove::<OpenPhase>() else { return };
        let seconds = phase.started.elapsed().as_secs_f64();
        self.console.print(&format!("{seconds:>9.3}s  {}\n", phase.description));
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut description = Description(String::new());
        event.record(&mut description);
        // The column of the durations stays empty.
        self.console.print(&format!("{:>10}  {}\n", "", description.0));
    }
}
