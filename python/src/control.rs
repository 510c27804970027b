//! What one job runs under: its budget, its threads, and the means to watch and stop it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use plurality_lab::formats::{Loaded, parse_size};
use plurality_lab::{Budget, Error, Result};
use pyo3::prelude::*;

use crate::errors::{InputError, call, exception};
use crate::functions;

const MOST_THREADS: usize = 1_024;

/// As for a thread of Python's own, since a protocol's functions run on these.
const STACK_BYTES: usize = 16 << 20;

#[pyclass(frozen, module = "plurality_lab._core")]
pub struct Control {
    budget: Budget,
    /// 0 stands for one for each core.
    threads: usize,
    is_cancelled: Arc<AtomicBool>,
    progress: Arc<Progress>,
    warnings: Mutex<Vec<String>>,
}

/// Jobs report far more often than anyone looks, so a report is put into words only on demand.
#[derive(Default)]
struct Progress {
    is_wanted: AtomicBool,
    latest: Mutex<Option<String>>,
}

#[pymethods]
impl Control {
    #[new]
    fn new(
        py: Python,
        time_limit: Option<f64>,
        memory_limit: Option<&str>,
        max_configurations: Option<u64>,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        if functions::is_being_called() {
            return Err(InputError::new_err("a protocol's function cannot start a job"));
        } else if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(InputError::new_err(format!("`threads` must be from 1 to {MOST_THREADS}")));
        }
        let (is_cancelled, progress) = (Arc::default(), Arc::<Progress>::default());
        let watched = Arc::clone(&progress);
        let memory = memory_limit.map(parse_size).transpose().map_err(|e| exception(py, e))?;
        let mut budget = Budget::default()
            .with_memory(memory.unwrap_or(u64::MAX))
            .with_configurations(max_configurations.unwrap_or(u64::MAX))
            .with_cancel(Arc::clone(&is_cancelled))
            .with_progress(move |progress| {
                if watched.is_wanted.load(Ordering::Relaxed)
                    && let Ok(mut latest) = watched.latest.try_lock()
                {
                    *latest = Some(progress.to_string());
                    watched.is_wanted.store(false, Ordering::Relaxed);
                }
            });
        if let Some(seconds) = time_limit.filter(|&seconds| seconds != f64::INFINITY) {
            let fault =
                |_| InputError::new_err("`time_limit` must be a number of seconds, such as 90");
            budget = budget.with_time(Duration::try_from_secs_f64(seconds).map_err(fault)?);
        }
        let (threads, warnings) = (threads.unwrap_or(0), Mutex::default());
        Ok(Self { budget, threads, is_cancelled, progress, warnings })
    }

    fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// How far the job had come when this was last called.
    fn progress(&self) -> Option<String> {
        self.progress.is_wanted.store(true, Ordering::Relaxed);
        self.progress.latest.lock().ok()?.clone()
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.lock().map(|warnings| warnings.clone()).unwrap_or_default()
    }
}

impl Control {
    /// Reads something, and keeps its warnings.
    pub fn load<T: Send>(
        &self,
        py: Python,
        read: impl FnOnce(&Budget) -> Result<Loaded<T>> + Send,
    ) -> PyResult<T> {
        let loaded = call(py, || read(&self.budget))?;
        if let Ok(mut warnings) = self.warnings.lock() {
            warnings.extend(loaded.warnings);
        }
        Ok(loaded.value)
    }

    /// Runs a job on threads of its own. Shared ones would not survive a fork, and would let one
    /// job hold up another.
    pub fn run<T: Send>(
        &self,
        py: Python,
        job: impl FnOnce(&Budget) -> Result<T> + Send,
    ) -> PyResult<T> {
        // A thread that the interpreter knows for all its life is quicker to call Python from.
        let live = |thread: rayon::ThreadBuilder| {
            let mut thread = Some(thread);
            Python::try_attach(|py| thread.take().map(|thread| py.detach(|| thread.run())));
            if let Some(thread) = thread {
                thread.run();
            }
        };
        call(py, || {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads);
            let done = pool
                .stack_size(STACK_BYTES)
                .build_scoped(live, |pool| pool.install(|| job(&self.budget)));
            done.map_err(|error| Error::Input(format!("cannot start the threads: {error}")))?
        })
    }
}
