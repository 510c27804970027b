//! The terminal: results on standard output, progress and diagnostics on standard error, and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::Exit;
use crate::formats::{Loaded, output};
use crate::model::text::{grouped, printable};
use crate::model::{Budget, Error, Progress, Result};

pub struct Console {
    wants_json: bool,
    interrupted: Arc<AtomicBool>,
    display: Arc<Mutex<Display>>,
}

/// A bar on a terminal, and now and then a line in a log. A short job shows neither.
struct Display {
    stage: String,
    started: Instant,
    next_update: Duration,
    is_terminal: bool,
    bar: Option<ProgressBar>,
}

impl Display {
    fn show(&mut self, Progress { unit, done, total }: Progress) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_update {
            return;
        }
        let of_total = total.map_or(String::new(), |total| format!(" of {}", grouped(total)));
        let message =
            format!("[{} s] {}{}{of_total} {unit}", elapsed.as_secs(), self.stage, grouped(done));
        if !self.is_terminal {
            self.next_update = elapsed + (elapsed / 4).max(Duration::from_secs(5));
            return drop(writeln!(io::stderr(), "{message}"));
        }
        self.next_update = elapsed + Duration::from_millis(100);
        let template = if total.is_some() { "{bar:24} {wide_msg}" } else { "{spinner} {wide_msg}" };
        let bar = self.bar.get_or_insert_with(ProgressBar::no_length);
        bar.set_style(
            ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_spinner()),
        );
        bar.set_length(total.unwrap_or(0));
        bar.set_position(done);
        bar.set_message(message);
        bar.tick();
    }
}

impl Console {
    pub fn start(wants_json: bool) -> Self {
        let interrupted = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&interrupted);
        // Without a handler Ctrl-C still ends the process, only without partial results.
        drop(ctrlc::set_handler(move || {
            flag.store(true, Ordering::Relaxed);
            // Tools such as `timeout` signal twice in a row. Only a later signal ends it at once.
            static FIRST: std::sync::OnceLock<Instant> = std::sync::OnceLock::new();
            if FIRST.get_or_init(Instant::now).elapsed() > Duration::from_millis(500) {
                std::process::exit(Exit::Interrupted as i32);
            }
        }));
        let is_terminal = io::stderr().is_terminal();
        let next_update = Duration::from_millis(if is_terminal { 300 } else { 2_000 });
        let display = Display {
            stage: String::new(),
            started: Instant::now(),
            next_update,
            is_terminal,
            bar: None,
        };
        Self { wants_json, interrupted, display: Arc::new(Mutex::new(display)) }
    }

    /// The default budget, with Ctrl-C and the progress display attached.
    pub fn budget(&self) -> Budget {
        let display = Arc::clone(&self.display);
        Budget::default().with_cancel(Arc::clone(&self.interrupted)).with_progress(
            move |progress| {
                if let Ok(mut display) = display.try_lock() {
                    display.show(progress);
                }
            },
        )
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Names the part of a longer job in its progress.
    pub fn enter_stage(&self, stage: &str) {
        if let Ok(mut display) = self.display.lock() {
            display.stage = format!("{stage}: ");
        }
    }

    fn clear_progress(&self) {
        if let Some(bar) = self.display.lock().ok().and_then(|mut display| display.bar.take()) {
            bar.finish_and_clear();
        }
    }

    /// Prints the result in the form that was asked for.
    pub fn print<J: Serialize>(
        &self,
        json: impl FnOnce() -> J,
        lines: impl FnOnce() -> Vec<String>,
    ) -> Result<()> {
        let text = if self.wants_json {
            output::json(&json(), true)
        } else {
            printable(&lines().join("\n"))
        };
        self.print_raw((text + "\n").as_bytes())
    }

    /// A reader that has gone away, like `head`, is not an error.
    pub fn print_raw(&self, bytes: &[u8]) -> Result<()> {
        self.clear_progress();
        let mut stdout = io::stdout().lock();
        match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::Input(format!("cannot print the result: {error}")))
            }
            _ => Ok(()),
        }
    }

    pub fn complain(&self, level: &str, message: &str) {
        self.clear_progress();
        drop(writeln!(io::stderr(), "{level}: {}", printable(message)));
    }

    /// The content of a file, after its warnings are shown.
    pub fn accept<T>(&self, loaded: Loaded<T>) -> T {
        loaded.warnings.iter().for_each(|warning| self.complain("warning", warning));
        loaded.value
    }
}

/// Rows with their columns lined up, on the right where `alignment` has `>`.
pub fn table(alignment: &str, rows: &[Vec<String>]) -> Vec<String> {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let columns: Vec<(char, usize)> =
        alignment.chars().enumerate().map(|(column, side)| (side, width(column))).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&columns);
        let padded = cells.map(|(cell, &(side, width))| {
            if side == '>' { format!("  {cell:>width$}") } else { format!("  {cell:<width$}") }
        });
        padded.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
