//! `--verbose=2`: prints the library's `tracing` spans, which are its phases, and its events.

use std::fmt::{Debug, Write};
use std::time::Instant;

use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::subscriber::{DefaultGuard, NoSubscriber};
use tracing::{Dispatch, Event, Level, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use super::Console;

/// Keeps the log of phases switched on.
pub struct LogGuard {
    _subscription: DefaultGuard,
    /// While `tracing` knows only one subscriber, it asks the thread that first reaches a span whether
    /// anyone wants it, and keeps that answer for all threads. With a second one, it asks the subscribers.
    _second_subscriber: Dispatch,
}

/// Prints the phases of this thread until the guard is dropped, if the verbosity asks for them.
/// The library traces only on the thread that calls it.
pub fn log_while_alive(console: &Console, verbosity: u32) -> Option<LogGuard> {
    let finest_level = match verbosity {
        0 | 1 => return None,
        2 | 3 => Level::DEBUG,
        // This adds a line for each component that is grounded.
        4.. => Level::TRACE,
    };
    let log = PhaseLog { console: console.clone(), finest_level };
    Some(LogGuard {
        _second_subscriber: Dispatch::new(NoSubscriber::new()),
        _subscription: tracing::subscriber::set_default(tracing_subscriber::registry().with(log)),
    })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quiet_thread_does_not_switch_off_the_log_of_another() {
        let is_logged = || !tracing::debug_span!("phase").is_disabled();
        let _log = log_while_alive(&Console::new(), 2);
        std::thread::spawn(is_logged).join().unwrap();
        assert!(is_logged());
    }
}
