//! A problem, and the search for its proof.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use odecert::cli::{statement, threads_for};
use odecert::{Failure, Settings};
use pyo3::prelude::*;

use crate::{errors, worker};

#[pyclass(frozen, module = "odecert._native")]
pub struct Model(pub Arc<odecert::Model>);

#[pymethods]
impl Model {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        let model = worker::run(py, None, |_| odecert::Model::read(path))?;
        Ok(Self(model.map_err(errors::invalid)?.into()))
    }

    #[staticmethod]
    fn parse(py: Python, text: String, path: PathBuf) -> PyResult<Self> {
        let model = worker::run(py, None, move |_| odecert::Model::parse(&text, path))?;
        Ok(Self(model.map_err(errors::invalid)?.into()))
    }

    #[getter]
    fn title(&self) -> Option<&str> {
        self.0.problem.statement.title.as_deref()
    }

    #[getter]
    fn variables(&self) -> Vec<&String> {
        self.0.problem.statement.variables().collect()
    }

    fn outline(&self) -> PyResult<String> {
        statement(&self.0).map_err(errors::invalid)
    }

    /// The bytes of a bundle, not yet checked, and any notes on how to get tighter bounds.
    fn search(
        &self,
        py: Python,
        jobs: usize,
        time_limit: Option<f64>,
        verified: bool,
        every_step: bool,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<(Vec<u8>, Vec<String>)> {
        let model = Arc::clone(&self.0);
        let limit = time_limit.map(Duration::try_from_secs_f64).transpose();
        let limit =
            limit.map_err(|_| errors::invalid("time_limit is a number of seconds, as in 30 or 0.5"))?;
        let found = worker::run(py, progress, move |task| -> Result<_, Failure> {
            let (mut settings, task) = (Settings::default(), task.clone());
            settings.jobs = threads_for(jobs);
            settings.verified = verified;
            settings.every_step = every_step;
            settings.deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
            settings.cancelled = Arc::clone(&task.cancelled);
            settings.progress = Some(Box::new(move |done| task.report(done)));
            let (sender, notes) = mpsc::channel();
            settings.notes = Some(Box::new(move |note| _ = sender.send(note.to_owned())));
            Ok((odecert::certify(&*model, settings)?.to_bytes()?, notes.try_iter().collect()))
        });
        found?.map_err(errors::of_search)
    }
}

/// A name as a statement holds it, with Greek letters spelled out.
#[pyfunction]
pub fn ascii_name(typed: &str) -> String {
    odecert::problem::ascii_name(typed)
}
