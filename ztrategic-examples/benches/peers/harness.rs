//! Runs each entry in a process of its own, so that none inherits another's heap, and prints ratios.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

/// Entries take turns this many times.
const ROUNDS: usize = 40;
/// An entry that has used this much time sits the remaining rounds out.
const BUDGET: Duration = Duration::from_secs(6);
/// Lets the hand-written entries recurse as deep as they need.
const STACK_BYTES: usize = 1 << 30;

pub struct Workload {
    pub name: &'static str,
    pub size: usize,
    /// The first is the baseline. It and those called `ztrategic..` are also run at a tenth of the size.
    pub entries: Vec<Entry>,
}

pub type Entry = (&'static str, fn(usize) -> Sample);

#[derive(Clone, Copy)]
pub struct Sample {
    time: Duration,
    /// By how much the job raised the peak of resident memory, where the system tells.
    bytes: u64,
    /// A hash of the result, which must be the same for every entry.
    digest: u64,
}

/// Times `job`, which changes `input` into the result.
pub fn rewriting<T: Hash>(mut input: T, job: impl FnOnce(&mut T)) -> Sample {
    let sample = once(|| job(black_box(&mut input)));
    Sample {
        digest: digest(&input),
        ..sample
    }
}

/// Times `job`, which returns the result.
pub fn once<R: Hash>(job: impl FnOnce() -> R) -> Sample {
    let (before, start) = (memory("VmRSS:"), Instant::now());
    let result = measured(job);
    let time = start.elapsed();
    Sample {
        time,
        bytes: memory("VmHWM:").saturating_sub(before),
        digest: digest(&result),
    }
}

/// The best of several runs of a job that changes nothing.
pub fn repeated<R: Hash>(mut job: impl FnMut() -> R) -> Sample {
    let (first, start) = (once(&mut job), Instant::now());
    let more = (0..20).take_while(|_| start.elapsed() < Duration::from_millis(100));
    more.fold(first, |best, _| Sample {
        time: best.time.min(once(&mut job).time),
        ..best
    })
}

impl Sample {
    /// The time of one of `count` repetitions.
    pub fn per(self, count: u32) -> Self {
        Self {
            time: self.time / count,
            ..self
        }
    }
}

/// A name for profilers to find.
#[inline(never)]
fn measured<R>(job: impl FnOnce() -> R) -> R {
    black_box(job())
}

fn digest(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn memory(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let value = status.lines().find_map(|line| {
        line.strip_prefix(field)?
            .trim()
            .strip_suffix(" kB")?
            .parse()
            .ok()
    });
    value.unwrap_or(0) * 1024
}

pub fn main(workloads: Vec<Workload>) {
    let arguments: Vec<_> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    if let [flag, workload, entry, size] = &arguments[..]
        && flag == "--one"
    {
        let workload = workloads
            .iter()
            .find(|each| each.name == workload)
            .expect("a workload's name");
        let (_, run) = workload
            .entries
            .iter()
            .find(|(name, _)| name == entry)
            .expect("an entry's name");
        let Sample {
            time,
            bytes,
            digest,
        } = stacker::grow(STACK_BYTES, || run(size.parse().expect("a size")));
        return println!("{} {bytes} {digest}", time.as_nanos());
    }
    println!(
        "| Workload | Entry | Time | Ratio | Memory | Time at 10 times the input | Memory at 10 times |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|");
    workloads
        .iter()
        .filter(|each| arguments.iter().all(|word| each.name.contains(word)))
        .for_each(report);
}

fn report(workload: &Workload) {
    let ours = workload
        .entries
        .iter()
        .enumerate()
        .filter(|(index, (name, _))| *index == 0 || name.starts_with("ztrategic"));
    let mut runs: Vec<_> = workload
        .entries
        .iter()
        .map(|&(name, _)| Run::new(name, workload.size))
        .collect();
    runs.extend(ours.map(|(_, &(name, _))| Run::new(name, workload.size / 10)));
    for _ in 0..ROUNDS {
        runs.iter_mut()
            .filter(|run| run.spent < BUDGET)
            .for_each(|run| run.again(workload.name));
    }

    let (full, tenths) = runs.split_at(workload.entries.len());
    let baseline = full[0].median();
    for (index, run) in full.iter().enumerate() {
        let sample = run.median();
        assert_eq!(
            sample.digest, baseline.digest,
            "{}: {} gives another result",
            workload.name, run.entry
        );
        let growth = tenths.iter().find(|tenth| tenth.entry == run.entry).map_or(
            " | ".to_owned(),
            |tenth| {
                // Below a megabyte the peak is the allocator's noise.
                let memory = if sample.bytes < 1 << 20 {
                    String::new()
                } else {
                    format!(
                        "{:.1}",
                        sample.bytes as f64 / tenth.median().bytes.max(1) as f64
                    )
                };
                format!("{:.1} | {memory}", run.relative_to(tenth))
            },
        );
        let ratio = run.relative_to(&full[0]);
        let ratio = if ratio < 0.1 {
            format!("1/{:.0}", ratio.recip())
        } else {
            format!("{ratio:.2}")
        };
        let title = if index == 0 {
            format!("{} ({})", workload.name, workload.size)
        } else {
            String::new()
        };
        println!(
            "| {title} | {} | {:.2?} | {ratio} | {:.1} MB | {growth} |",
            run.entry,
            sample.time,
            sample.bytes as f64 / 1e6
        );
    }
}

struct Run {
    entry: &'static str,
    size: usize,
    samples: Vec<Sample>,
    spent: Duration,
}

impl Run {
    fn new(entry: &'static str, size: usize) -> Self {
        Self {
            entry,
            size,
            samples: Vec::new(),
            spent: Duration::ZERO,
        }
    }

    fn again(&mut self, workload: &str) {
        let start = Instant::now();
        let mut command = Command::new(std::env::current_exe().expect("the benchmark's own path"));
        let output = command
            .args(["--one", workload, self.entry, &self.size.to_string()])
            .output()
            .expect("a process");
        let numbers: Vec<u64> = String::from_utf8_lossy(&output.stdout)
            .split_whitespace()
            .flat_map(str::parse)
            .collect();
        let [nanos, bytes, digest] = numbers[..] else {
            panic!("{}", String::from_utf8_lossy(&output.stderr))
        };
        self.samples.push(Sample {
            time: Duration::from_nanos(nanos),
            bytes,
            digest,
        });
        self.spent += start.elapsed();
    }

    fn median(&self) -> Sample {
        let mut samples = self.samples.clone();
        samples.sort_by_key(|sample| sample.time);
        samples[samples.len() / 2]
    }

    /// The median of the ratios in each round. The speed of a shared machine drifts, so two best
    /// times may come from different speeds, while two turns in one round seldom do.
    fn relative_to(&self, other: &Self) -> f64 {
        let rounds = self.samples.iter().zip(&other.samples);
        let mut ratios = Vec::from_iter(rounds.map(|(a, b)| a.time.div_duration_f64(b.time)));
        ratios.sort_by(f64::total_cmp);
        ratios[ratios.len() / 2]
    }
}
