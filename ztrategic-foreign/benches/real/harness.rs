//! Has the entries of a workload take turns on one tree, and prints ratios.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// Entries take turns this many times.
const ROUNDS: usize = 40;
/// About how long a turn of the baseline takes.
const TURN: Duration = Duration::from_millis(3);

/// A name, and a job on all the trees. A job that rewrites them undoes that when it runs again.
pub type Entry<T> = (&'static str, Box<dyn FnMut(&mut Vec<T>) -> usize>);

/// An entry that takes the trees one at a time.
pub fn each<T>(name: &'static str, mut job: impl FnMut(&mut T) -> usize + 'static) -> Entry<T> {
    (
        name,
        Box::new(move |trees| trees.iter_mut().map(&mut job).sum()),
    )
}

/// An entry that takes them in one `Vec`.
pub fn bulk<T>(name: &'static str, job: impl FnMut(&mut Vec<T>) -> usize + 'static) -> Entry<T> {
    (name, Box::new(job))
}

/// What the command line asks for.
pub enum Mode {
    /// A table of the workloads whose names contain all these words.
    Table(Vec<String>),
    /// Only that the entries of each workload agree.
    Check,
    /// One entry, so many times, inside the function `measured`.
    One {
        workload: String,
        entry: String,
        times: usize,
    },
}

impl Mode {
    pub fn from_arguments() -> Self {
        let arguments = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
        match &arguments[..] {
            [flag, workload, entry, times] if flag == "--one" => Self::One {
                workload: workload.clone(),
                entry: entry.clone(),
                times: times.parse().expect("a number of times"),
            },
            [flag] if flag == "--check" => Self::Check,
            _ => Self::Table(arguments),
        }
    }

    /// Starts the table, if one is asked for.
    pub fn print_header(&self) {
        if let Self::Table(_) = self {
            println!(
                "| Workload | Entry | One copy | Ratio | Many copies | Ratio |\n|---|---|--:|--:|--:|--:|"
            );
        }
    }

    /// Runs those of the workloads that are asked for, and returns how many. The first entry of each is
    /// its baseline. A table times the trees once, and again with so many `copies` that they do not fit the cache.
    pub fn run<T: Clone + PartialEq>(
        &self,
        load: fn() -> Vec<T>,
        copies: usize,
        mut workloads: Vec<(&str, Vec<Entry<T>>)>,
    ) -> usize {
        workloads.retain(|(name, _)| match self {
            Self::Table(words) => words.iter().all(|word| name.contains(word)),
            Self::Check => true,
            Self::One { workload, .. } => name == workload,
        });
        let mut trees = if workloads.is_empty() {
            Vec::new()
        } else {
            load()
        };
        let mut many = Vec::new();
        for (name, entries) in &mut workloads {
            if let Self::One { entry, times, .. } = self {
                let found = entries.iter_mut().find(|(name, _)| name == entry);
                let (_, job) = found.expect("an entry's name");
                job(&mut trees);
                println!("{:.2?}", measured(job, &mut trees, *times));
            } else {
                check(name, entries, &trees);
            }
            if let Self::Table(_) = self {
                if many.is_empty() {
                    many.extend((0..copies).flat_map(|_| load()));
                }
                let [one, many] = [&mut trees, &mut many].map(|trees| columns(entries, trees));
                for (index, (entry, _)) in entries.iter().enumerate() {
                    let title = if index == 0 { *name } else { "" };
                    println!("| {title} | {entry} | {} | {} |", one[index], many[index]);
                }
            }
        }
        workloads.len()
    }
}

/// The time of one run of the job. Its name is for profilers to find.
#[inline(never)]
fn measured<T>(
    job: &mut dyn FnMut(&mut Vec<T>) -> usize,
    trees: &mut Vec<T>,
    times: usize,
) -> Duration {
    let start = Instant::now();
    for _ in 0..times {
        black_box(job(black_box(trees)));
    }
    start.elapsed().div_f64(times as f64)
}

fn check<T: Clone + PartialEq>(workload: &str, entries: &mut [Entry<T>], trees: &[T]) {
    let mut results = entries.iter_mut().map(|(name, job)| {
        let mut copy = trees.to_vec();
        (*name, (job(&mut copy), copy))
    });
    let (_, expected) = results.next().expect("a baseline");
    assert!(
        expected.0 > 0 || expected.1 != trees,
        "{workload}: the baseline finds nothing"
    );
    for (entry, result) in results {
        assert!(
            result == expected,
            "{workload}: {entry} gives another result"
        );
    }
}

/// For each entry, its time for a tree and its ratio to the first.
fn columns<T>(entries: &mut [Entry<T>], trees: &mut Vec<T>) -> Vec<String> {
    let times = TURN
        .div_duration_f64(measured(&mut entries[0].1, trees, 3))
        .ceil() as usize;
    let mut round = |_| {
        Vec::from_iter(
            entries
                .iter_mut()
                .map(|(_, job)| measured(job, trees, times).as_secs_f64()),
        )
    };
    let rounds = Vec::from_iter((0..ROUNDS).map(&mut round));
    let cells = |index: usize| {
        let time = median(rounds.iter().map(|round| round[index] / trees.len() as f64));
        // The speed of a shared machine drifts between rounds, and seldom within one.
        let ratio = median(rounds.iter().map(|round| round[index] / round[0]));
        format!("{:.2?} | {ratio:.2}", Duration::from_secs_f64(time))
    };
    (0..entries.len()).map(cells).collect()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
