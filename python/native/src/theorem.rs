//! A bundle that the checker has accepted, and what can be made of it.

use std::path::PathBuf;
use std::sync::Arc;

use odecert::Failure;
use odecert::cli::threads_for;
use odecert::files::Output;
use odecert::plot::{self, Format};
use odecert_check::number::decimal::exact;
use odecert_check::{Options, Theorem};
use pyo3::prelude::*;

use crate::model::Model;
use crate::{errors, worker};

/// Python has no constructor for this, so only [`check`] makes one.
#[pyclass(frozen, module = "odecert._native")]
pub struct Checked {
    theorem: Theorem,
    bundle: Arc<[u8]>,
}

/// Checks `bundle`, and that it proves `model` if there is one.
#[pyfunction]
pub fn check(
    py: Python,
    bundle: &[u8],
    model: Option<&Model>,
    jobs: usize,
    extra_bits: u32,
    max_work: Option<usize>,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<Checked> {
    let (bundle, model) = (Arc::<[u8]>::from(bundle), model.map(|model| Arc::clone(&model.0)));
    let checked = worker::run(py, progress, move |task| -> Result<_, Failure> {
        let mut options = Options::default();
        (options.jobs, options.with_clauses) = (threads_for(jobs), true);
        (options.extra_bits, options.max_work) = (extra_bits, max_work);
        let theorem = match model {
            Some(model) => odecert::verify_model(&model, task.reader(&bundle), &options)?,
            None => odecert_check::check(task.reader(&bundle), &options)?,
        };
        Ok(Checked { theorem, bundle })
    });
    checked?.map_err(errors::of_check)
}

#[pymethods]
impl Checked {
    #[getter]
    fn bundle(&self) -> &[u8] {
        &self.bundle
    }

    #[getter]
    fn title(&self) -> Option<&str> {
        self.theorem.statement.title.as_deref()
    }

    #[getter]
    fn variables(&self) -> Vec<&String> {
        self.theorem.statement.variables().collect()
    }

    #[getter]
    fn statement(&self) -> &str {
        &self.theorem.text
    }

    #[getter]
    fn statement_sha256(&self) -> &str {
        &self.theorem.statement_sha256
    }

    #[getter]
    fn steps(&self) -> u64 {
        self.theorem.steps
    }

    /// Each bound's name, with its ends as exact decimals.
    #[getter]
    fn bounds(&self) -> Vec<(&str, String, String)> {
        let bounds = self.theorem.bounds.iter();
        bounds.map(|bound| (&*bound.name, exact(&bound.range.low), exact(&bound.range.high))).collect()
    }

    /// What `odecert-check` prints.
    fn report(&self) -> String {
        self.theorem.to_string()
    }

    fn csv(&self, py: Python) -> PyResult<String> {
        let bundle = Arc::clone(&self.bundle);
        worker::run(py, None, move |_| odecert::export::csv(&bundle))?.map_err(errors::of_check)
    }

    /// A picture's bytes, and what is wrong with its lettering.
    fn draw(&self, py: Python, axes: Option<[String; 2]>, png: bool) -> PyResult<(Vec<u8>, Option<String>)> {
        let (bundle, format) = (Arc::clone(&self.bundle), if png { Format::Png } else { Format::Svg });
        let drawn = worker::run(py, None, move |_| -> Result<_, Failure> {
            let chart = plot::chart(&bundle, axes.as_ref().map(|axes| axes.each_ref().map(String::as_str)))?;
            Ok((plot::draw(&chart, format)?, plot::warning(&chart, format)))
        });
        drawn?.map_err(errors::of_check)
    }
}

/// Writes a file, which then holds either all of `bytes` or what it held before.
#[pyfunction]
pub fn write(py: Python, path: PathBuf, bytes: &[u8]) -> PyResult<()> {
    let written = py.detach(|| Output::new(&path, &[] as &[PathBuf])?.write(bytes));
    written.map_err(|why| pyo3::exceptions::PyOSError::new_err(why.to_string()))
}
