//! Findings and totals as text and as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::hsrefactor::outcome::{Finding, Message, Severity};
use crate::hsrefactor::rules::log::Rule;

pub fn text(out: &mut impl Write, file: &str, finding: &Finding) -> io::Result<()> {
    writeln!(out, "{file}:{}: {}", finding.position, finding.rule)?;
    for (sign, code) in [('-', &finding.before), ('+', &finding.after)] {
        for line in code.lines().flat_map(|line| line.split('\r')) {
            writeln!(out, "  {sign} {line}")?;
        }
    }
    Ok(())
}

pub fn json(out: &mut impl Write, file: &str, finding: &Finding) -> io::Result<()> {
    #[derive(Serialize)]
    struct Record<'a> {
        file: &'a str,
        line: usize,
        column: usize,
        rule: String,
        before: &'a str,
        after: &'a str,
    }
    let record = Record {
        file,
        line: finding.position.line,
        column: finding.position.column,
        rule: finding.rule.to_string(),
        before: &finding.before,
        after: &finding.after,
    };
    serde_json::to_writer(&mut *out, &record)?;
    writeln!(out)
}

pub fn message(out: &mut impl Write, file: &str, message: &Message) -> io::Result<()> {
    let severity = match message.severity {
        Severity::Note => "note",
        Severity::Error => "error",
    };
    writeln!(
        out,
        "{file}:{}: {severity}: {}",
        message.position, message.text
    )
}

/// The counts of a run.
#[derive(Debug)]
pub struct Totals {
    by_rule: BTreeMap<Rule, usize>,
    files: usize,
    files_with_findings: usize,
}

impl Totals {
    pub fn new(rules: Vec<Rule>) -> Self {
        Self {
            by_rule: rules.into_iter().map(|rule| (rule, 0)).collect(),
            files: 0,
            files_with_findings: 0,
        }
    }

    /// Counts a file, with the rule of each of its findings.
    pub fn add(&mut self, rules: &[Rule]) {
        self.files += 1;
        self.files_with_findings += usize::from(!rules.is_empty());
        for &rule in rules {
            *self.by_rule.entry(rule).or_default() += 1;
        }
    }

    /// Writes a count per rule and the total, calling each a `noun`.
    pub fn write(&self, out: &mut dyn Write, noun: &str) -> io::Result<()> {
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        let (total, files) = (self.by_rule.values().sum(), counted(self.files, "file"));
        if total == 0 {
            return writeln!(out, "no {noun}s in {files}");
        }
        for (rule, count) in &self.by_rule {
            writeln!(out, "{rule}: {count}")?;
        }
        writeln!(
            out,
            "{} in {} of {files}",
            counted(total, noun),
            self.files_with_findings
        )
    }
}
