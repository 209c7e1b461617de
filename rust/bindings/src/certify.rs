//! A plain model of a problem, and the proof of its bounds.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use domset_core::certificate::{self, Labels, Method, Plan};
use domset_core::problems::variants::{Refusal, Variant};
use domset_core::solve::Settings;
use numpy::{PyReadonlyArray1, ToPyArray};
use pyo3::prelude::*;

use crate::graph::{Graph, Options, indices};
use crate::outcome::{Answer, answer, raised};
use crate::run::{Indices, Run, promptly};
use crate::settings::settings;

#[pyclass(frozen, module = "domset._core")]
pub struct Model(certificate::Model);

fn created(path: &Path) -> io::Result<BufWriter<File>> {
    File::create(path).map(|file| BufWriter::with_capacity(1 << 20, file))
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, graph: &Graph, options: Options<'_>, unit: u64, run: &Run) -> PyResult<Self> {
        let variant = Variant { threads: run.threads, ..options.variant(&graph.0)? };
        let (entry_count, graph, without_deadline) =
            (graph.entry_count(&variant), graph.0.clone(), run.control.without_deadline());
        let model = py.detach(|| {
            promptly(&without_deadline, entry_count, move |control| {
                certificate::Model::new(&graph, &variant, unit.max(1), control)
            })
        });
        model.unwrap_or(Err(Refusal::Stopped)).map(Self).map_err(raised)
    }

    fn vertices<'py>(&self, py: Python<'py>) -> Indices<'py> {
        self.0.problem.vertices[..self.0.problem.instance.sites()].to_pyarray(py)
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        heading: Vec<String>,
        vertices: Vec<String>,
        targets: Vec<String>,
        rows: Vec<String>,
    ) -> io::Result<()> {
        py.detach(|| {
            let mut out = created(&path)?;
            self.0.write(&Labels { heading, vertices, targets, rows }, &mut out)?;
            out.flush()
        })
    }

    /// The answer, and the bytes of the proof or what kept it from being written.
    fn prove<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        most_bytes: u64,
        run: &Run,
        seed: u64,
        initial: Option<PyReadonlyArray1<'_, u32>>,
    ) -> PyResult<(Answer<'py>, u64, Option<Py<PyAny>>)> {
        let initial = initial.map(|sets| indices(&sets, self.0.problem.instance.sets())).transpose()?;
        let (out, settings) = (created(&path)?, Settings { initial, ..settings(run.threads, seed) });
        let plan = Plan { methods: Method::ALL.to_vec(), most_bytes, folder: path.with_file_name(".") };
        let (outcome, written) =
            py.detach(|| certificate::certify(&self.0, &plan, out, &settings, &run.control));
        let bytes = written.as_ref().map_or(0, |&bytes| bytes);
        Ok((
            answer(py, outcome)?,
            bytes,
            written.err().map(|error| PyErr::from(error).into_value(py).into_any()),
        ))
    }
}
