//! `--verbose=2`: a line on standard error as each phase ends, and for each remark of the library.

use std::fmt::{Debug, Write};
use std::time::Instant;

use tracing::field::Field;
use tracing::span::{Attributes, Id};
use tracing::{Event, Level, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use crate::cli::messages;

struct Phases {
    finest: Level,
}

struct Opened(Instant, String);

fn describe(text: &mut String) -> impl FnMut(&Field, &dyn Debug) {
    |field, value| match field.name() {
        "message" => _ = write!(text, "{value:?}"),
        name => _ = write!(text, " {name}={value:?}"),
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Phases {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        *metadata.level() <= self.finest
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let mut text = attributes.metadata().name().to_owned();
        attributes.record(&mut describe(&mut text));
        context
            .span(id)
            .into_iter()
            .for_each(|span| span.extensions_mut().insert(Opened(Instant::now(), text.clone())));
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        if let Some(Opened(start, text)) =
            context.span(&id).and_then(|span| span.extensions_mut().remove::<Opened>())
        {
            messages::print(&format!("{:>9.3}s  {text}\n", start.elapsed().as_secs_f64()));
        }
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut text = String::new();
        event.record(&mut describe(&mut text));
        messages::print(&format!("{:>10}  {text}\n", ""));
    }
}

/// Level 4 adds each component.
pub fn report(verbosity: u32) {
    if verbosity >= 2 {
        let phases = Phases { finest: if verbosity >= 4 { Level::TRACE } else { Level::DEBUG } };
        _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(phases));
    }
}
