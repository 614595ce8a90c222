//! Which runs the arguments ask for, and which of them are still to do.

mod solvers;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::cli::RunArgs;
use crate::instances::{self, Instance};
use crate::job::Job;
use crate::results::{Key, Log, Settings, SharedSettings};
use crate::stop::Stop;
use crate::supervisor::{self, Invocation};

/// The limits within which a solver must print its version.
const VERSION_SECONDS: f64 = 2.0;
const VERSION_MEMORY_MIB: u64 = 1024;

/// A job for each instance, repeat and solver, in that order. [`remaining`] adds the solvers' versions.
pub fn all_jobs(args: &RunArgs, stop: &Stop) -> Result<Vec<Job>> {
    let competitors = solvers::competitors(&args.solvers)?;
    let checker = args.check.as_deref().map(solvers::resolve).transpose()?;
    let mut jobs = Vec::new();
    for instance in chosen_instances(args)? {
        stop.check()?;
        let checksum = instance.checksum()?;
        for repeat in 1..=args.repeat.get() {
            for competitor in &competitors {
                let key = Key {
                    problem: instance.problem.clone(),
                    instance: instance.name.clone(),
                    solver: competitor.name.clone(),
                    repeat,
                };
                let settings = Settings {
                    command: competitor.command.clone(),
                    version: String::new(),
                    input: checksum.clone(),
                    time_limit: args.time_limit,
                    memory_limit_mib: args.memory_limit.map(u64::from),
                    check_command: args.check.clone(),
                };
                let words = competitor.words.clone();
                jobs.push(Job { key, settings, instance: instance.clone(), words, checker: checker.clone() });
            }
        }
    }
    Ok(jobs)
}

/// The instances that pass `--filter`, and of those the ones in the `--shard`.
fn chosen_instances(args: &RunArgs) -> Result<Vec<Instance>> {
    let mut instances = instances::find(&args.folders, &args.encodings)?;
    if !args.filter.is_empty() {
        instances.retain(|instance| {
            let path = format!("{}/{}", instance.problem, instance.name);
            args.filter.iter().any(|text| path.contains(text))
        });
    }
    ensure!(!instances.is_empty(), "no instances were found");
    if let Some(shard) = args.shard {
        instances = instances.into_iter().skip(shard.number - 1).step_by(shard.count).collect();
    }
    Ok(instances)
}

/// The jobs that have no result yet. Fails if the results so far were made with other settings.
pub fn remaining(mut jobs: Vec<Job>, log: &Log, stop: &Stop) -> Result<Vec<Job>> {
    add_versions(&mut jobs, log.folder(), stop)?;
    let mut shared = SharedSettings::default();
    let agreement = shared
        .add_records(log.records())
        .and_then(|()| jobs.iter().try_for_each(|job| shared.add_run(&job.key, &job.settings)));
    if let Err(change) = agreement {
        bail!("{} has results made with other settings: {change}; use another --out", log.folder().display());
    }
    jobs.retain(|job| !log.has_result(&job.key));
    Ok(jobs)
}

/// Asks each solver for its version once, and notes that in the settings of its jobs.
fn add_versions(jobs: &mut [Job], results_folder: &Path, stop: &Stop) -> Result<()> {
    let mut versions: HashMap<String, String> = HashMap::new();
    for job in jobs {
        if !versions.contains_key(&job.key.solver) {
            versions.insert(job.key.solver.clone(), version(&job.words, results_folder, stop)?);
        }
        job.settings.version.clone_from(&versions[&job.key.solver]);
    }
    Ok(())
}

/// The first line that a solver prints for `--version`.
fn version(solver: &[String], results_folder: &Path, stop: &Stop) -> Result<String> {
    let invocation = Invocation {
        words: [solver, &["--version".to_owned()]].concat(),
        time_limit: VERSION_SECONDS,
        memory_limit_mib: Some(VERSION_MEMORY_MIB),
        output_file: None,
        results_folder: results_folder.to_owned(),
    };
    let outcome = supervisor::run(&invocation, stop)?.context("interrupted")?;
    Ok(outcome.answer.first_line)
}
