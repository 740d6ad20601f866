//! Runs seeds, or audits a journal.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use xchg_simulator::{Finding, Tally, audit, remove_journal, shrink, simulate, venue_of};

const USAGE: &str =
    "usage: xchg-simulator [--seed 0] [--runs 100] [--events 2000] [--failures 1] [--folder failures]
       xchg-simulator --audit JOURNAL";
const RUNS_BETWEEN_REPORTS: u64 = 500;

struct Plan {
    seed: u64,
    runs: u64,
    events: u64,
    /// How many different failures end it.
    failures: usize,
    folder: PathBuf,
    audit: Option<PathBuf>,
}

fn main() -> ExitCode {
    let Some(plan) = plan(std::env::args().skip(1)) else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let passed = match &plan.audit {
        Some(journal) => audit(journal).map(|tally| print!("{tally}")).map_err(|it| println!("{it}")).is_ok(),
        None => run(&plan),
    };
    ExitCode::from(u8::from(!passed))
}

fn plan(mut words: impl Iterator<Item = String>) -> Option<Plan> {
    let mut plan =
        Plan { seed: 0, runs: 100, events: 2000, failures: 1, folder: "failures".into(), audit: None };
    while let Some(flag) = words.next() {
        let value = words.next()?;
        match flag.as_str() {
            "--seed" => plan.seed = value.parse().ok()?,
            "--runs" => plan.runs = value.parse().ok()?,
            "--events" => plan.events = value.parse().ok()?,
            "--failures" => plan.failures = value.parse().ok()?,
            "--folder" => plan.folder = value.into(),
            "--audit" => plan.audit = Some(value.into()),
            _ => return None,
        }
    }
    Some(plan)
}

fn run(plan: &Plan) -> bool {
    let path = std::env::temp_dir().join(format!("xchg-simulator-{}.xj", std::process::id()));
    let (mut total, mut kinds, mut failed) = (Tally::default(), BTreeSet::new(), 0);
    for (run, seed) in (1..=plan.runs).zip(plan.seed..) {
        match simulate(seed, plan.events, &path) {
            Ok(tally) => total.add(tally),
            Err(finding) => {
                failed += 1;
                if kinds.insert(kind_of(&finding)) {
                    println!("seed {seed} ({}): {finding}", venue_of(seed).as_str());
                    keep(&path, &finding, &plan.folder, seed).unwrap_or_else(|error| println!("  {error}"));
                }
                if kinds.len() >= plan.failures {
                    break;
                }
            }
        }
        if run % RUNS_BETWEEN_REPORTS == 0 {
            println!("to seed {seed}: {} events passed, {failed} runs failed", total.events);
        }
    }
    remove_journal(&path);
    println!("{total}{failed} runs failed");
    failed == 0
}

/// Failures that differ only in their numbers are taken to be one.
fn kind_of(finding: &Finding) -> String {
    let words = finding.text.chars().filter(char::is_ascii_lowercase).take(32);
    format!("{:?} {}", finding.check, words.collect::<String>())
}

fn keep(journal: &Path, finding: &Finding, folder: &Path, seed: u64) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let kept = folder.join(format!("{seed}.xj"));
    // A panic has been printed once, and shrinking will meet it many times more.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let shrunk = shrink(journal, finding, &kept);
    std::panic::set_hook(hook);
    match shrunk {
        Some(finding) => println!("  shrunk to {}: {finding}", kept.display()),
        None => {
            std::fs::copy(journal, &kept)?;
            println!("  kept whole as {}", kept.display());
        }
    }
    Ok(())
}
