//! Takes one input through the library. Any error but a failed verification is a fine answer.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::LazyLock;
use std::time::Duration;

use wellset::{Aggregates, Canceller, Enumeration, Error, GroundFormat, Options, Semantics, SolveOptions, Solver};

/// Cancels the latest solver when it has had its time, as many inputs ground without end.
static WATCHDOG: LazyLock<Sender<Canceller>> = LazyLock::new(|| {
    let (sender, receiver) = channel::<Canceller>();
    std::thread::spawn(move || {
        let mut latest = None;
        loop {
            match receiver.recv_timeout(Duration::from_millis(30)) {
                Ok(canceller) => latest = Some(canceller),
                Err(RecvTimeoutError::Timeout) => latest.take().iter().for_each(Canceller::cancel),
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    });
    sender
});

/// The input's length picks the options, so that a seed is just a program.
pub fn exercise(input: &[u8], add: impl FnOnce(&mut Solver) -> Result<(), Error>) {
    use Semantics::{Fitting, Inflationary, PartialStable, Stable, Stratified, Supported, WellFounded};
    let (pick, mut options) = (input.len(), Options::default());
    let others = [WellFounded, Fitting, Supported, PartialStable, Stratified, Inflationary];
    options.semantics = others.get(pick % 13).copied().unwrap_or(Stable);
    options.aggregates = [Aggregates::Ferraris, Aggregates::Flp, Aggregates::Gz, Aggregates::Lpst, Aggregates::Ks][pick % 5];
    (options.verify, options.single_shot, options.hasty, options.explains) = (true, pick % 3 > 0, pick % 2 == 0, pick % 7 == 0);
    let mut solver = Solver::new(options);
    WATCHDOG.send(solver.canceller()).expect("the watchdog lives");
    let outcome = add(&mut solver).and_then(|()| run(solver, pick));
    assert!(!matches!(outcome, Err(Error::Unsound(_))), "{outcome:?}");
}

fn run(mut solver: Solver, pick: usize) -> Result<(), Error> {
    let reified = GroundFormat::Reified { components: true, steps: false };
    match [GroundFormat::Aspif, GroundFormat::Text, GroundFormat::Smodels, reified].get(pick % 17) {
        Some(&format) => return solver.into_writer(format, std::io::sink()).ground_parts(&[("base", &[])]),
        None if pick % 17 == 4 => return solver.analyze(&[("base", &[])]).map(drop),
        None => solver.ground()?,
    }
    let mut search = SolveOptions::default();
    search.limit = Some(4);
    search.enumeration = [Enumeration::Brave, Enumeration::Cautious].get(pick % 11).copied().unwrap_or_default();
    let mut models = solver.solve_with(&search)?;
    while let Some(model) = models.next().transpose()? {
        _ = models.why(&model.texts().take(3).chain(["a", "p(1)"]).collect::<Vec<_>>());
    }
    models.explain().map(drop)
}
