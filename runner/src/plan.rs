//! Which runs the arguments ask for, and which of them are still to do.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail, ensure};

use crate::cli::RunArgs;
use crate::job::Job;
use crate::log::Log;
use crate::problems::{self, Instance};
use crate::results::{self, Key, Settings};
use crate::supervisor::{self, Order};

const VERSION_SECONDS: f64 = 2.0;

/// Splits a command as a shell would, without running one, and finds its program.
fn words(command: &str) -> Result<Vec<String>> {
    let mut words = shlex::split(command)
        .filter(|words| !words.is_empty())
        .with_context(|| format!("cannot read the command `{command}`"))?;
    let beside = std::env::current_exe()?.with_file_name("wellset");
    let candidates: Vec<PathBuf> = match words[0].as_str() {
        name if name.contains('/') => vec![name.into()],
        name => {
            let on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
                .map(|folder| folder.join(name))
                .collect();
            [Vec::from_iter((name == "wellset").then_some(beside)), on_path].concat()
        }
    };
    let program = candidates
        .into_iter()
        .find(|path| path.is_file())
        .with_context(|| format!("cannot find the program `{}`", words[0]))?;
    words[0] = std::path::absolute(program)?.to_string_lossy().into_owned();
    Ok(words)
}

/// Changes when the text of the encoding or of the instance does.
fn fingerprint(instance: &Instance) -> Result<String> {
    let mut crc = flate2::CrcWriter::new(std::io::sink());
    for path in problems::with_includes(&instance.encodings).iter().chain([&instance.file]) {
        std::fs::File::open(path)
            .and_then(|mut file| std::io::copy(&mut file, &mut crc))
            .with_context(|| format!("cannot read {}", path.display()))?;
    }
    Ok(format!("{:08x}", crc.crc().sum()))
}

pub fn jobs(args: &RunArgs, stop: &AtomicBool) -> Result<Vec<Job>> {
    let mut solvers: Vec<(&str, &str, Vec<String>)> = Vec::new();
    for solver in
        args.solvers.iter().map(String::as_str).chain(args.solvers.is_empty().then_some("wellset=wellset"))
    {
        let (name, command) = solver
            .split_once('=')
            .filter(|(name, _)| !name.is_empty())
            .with_context(|| format!("`{solver}` is not NAME=COMMAND"))?;
        ensure!(solvers.iter().all(|other| other.0 != name), "two solvers are named {name}");
        solvers.push((name, command, words(command)?));
    }
    let checker = args.check.as_deref().map(words).transpose()?;
    let mut instances = problems::find(&args.folders, &args.encodings)?;
    instances.retain(|instance| {
        args.filter.is_empty()
            || args.filter.iter().any(|text| format!("{}/{}", instance.problem, instance.name).contains(text))
    });
    ensure!(!instances.is_empty(), "no instances were found");
    let (shard, shards) = args.shard.unwrap_or((1, 1));
    let mut jobs = Vec::new();
    for instance in instances.into_iter().skip(shard - 1).step_by(shards) {
        ensure!(!stop.load(Ordering::Relaxed), "interrupted");
        let input = fingerprint(&instance)?;
        for (repeat, (name, command, words)) in
            (1..=args.repeat.get()).flat_map(|repeat| solvers.iter().map(move |solver| (repeat, solver)))
        {
            jobs.push(Job {
                key: Key {
                    problem: instance.problem.clone(),
                    instance: instance.name.clone(),
                    solver: (*name).to_owned(),
                    repeat,
                },
                settings: Settings {
                    command: (*command).to_owned(),
                    version: String::new(),
                    input: input.clone(),
                    time_limit: args.time_limit,
                    memory_limit_mib: args.memory_limit.map(u64::from),
                    check_command: args.check.clone(),
                },
                instance: instance.clone(),
                words: words.clone(),
                checker: checker.clone(),
            });
        }
    }
    Ok(jobs)
}

fn version(words: &[String], folder: &Path, stop: &AtomicBool) -> Result<String> {
    let order = Order {
        words: [words, &["--version".to_owned()]].concat(),
        seconds: VERSION_SECONDS,
        memory_mib: Some(1024),
        output: None,
        mark: folder.to_owned(),
    };
    Ok(supervisor::run(&order, stop)?.context("interrupted")?.answer.first_line)
}

/// The jobs without a result. Fails if the results so far were made with other settings.
pub fn remaining(mut jobs: Vec<Job>, log: &Log, stop: &AtomicBool) -> Result<Vec<Job>> {
    let mut versions: HashMap<String, String> = HashMap::new();
    for job in &mut jobs {
        if !versions.contains_key(&job.key.solver) {
            versions.insert(job.key.solver.clone(), version(&job.words, &log.folder, stop)?);
        }
        job.settings.version.clone_from(&versions[&job.key.solver]);
    }
    let planned: Vec<_> = jobs.iter().map(|job| (&job.key, &job.settings)).collect();
    if let Some(change) = results::first_change(log.records(), &planned) {
        bail!("{} has results made with other settings: {change}; use another --out", log.folder.display());
    }
    jobs.retain(|job| !log.has_result(&job.key));
    Ok(jobs)
}
