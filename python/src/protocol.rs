//! Protocols: built-ins, files, and those written in Python.

use plurality_lab::formats::{self, ProtocolOptions};
use plurality_lab::protocols::Params;
use plurality_lab::report::{self, Description};
use plurality_lab::{AnyProtocol, ColorHint};
use pyo3::prelude::*;

use crate::control::Control;
use crate::errors::call;
use crate::functions::Functions;
use crate::inputs::Colors;

#[pyclass(frozen, module = "plurality_lab._core")]
pub struct Protocol(pub AnyProtocol);

#[pymethods]
impl Protocol {
    #[staticmethod]
    fn open(
        py: Python,
        control: &Control,
        name: &str,
        k: Option<usize>,
        params: Vec<(String, String)>,
        travel: bool,
        colors: Option<&Colors>,
    ) -> PyResult<Self> {
        let params =
            params.iter().fold(Params::default(), |all, (key, value)| all.with(key, value));
        let hint = colors.map_or_else(ColorHint::default, |colors| colors.0.clone());
        let mut options =
            ProtocolOptions::default().with_params(params).with_travel(travel).with_colors(hint);
        options.k = k;
        control.load(py, |_| formats::open_protocol(name, &options)).map(Self)
    }

    #[staticmethod]
    fn of_states(
        py: Python,
        name: &str,
        k: usize,
        colors: Option<Vec<String>>,
        states: &Bound<PyAny>,
        is_costly: bool,
        travel: bool,
    ) -> PyResult<Self> {
        let functions = Functions::new(k, states)?;
        call(py, || {
            let mut protocol = AnyProtocol::fallible(name, functions)?;
            if let Some(colors) = colors {
                protocol = protocol.with_colors(colors)?;
            }
            let protocol = if is_costly { protocol.costly() } else { protocol };
            Ok(Self(if travel { protocol.travelling() } else { protocol }))
        })
    }

    fn adopting(&self, py: Python, colors: &Colors) -> PyResult<Self> {
        call(py, || self.0.clone().adopting(&colors.0).map(Self))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn title(&self) -> String {
        self.0.title()
    }

    #[getter]
    fn colors(&self) -> Vec<String> {
        self.0.colors().to_vec()
    }

    fn describe(&self, py: Python, control: &Control) -> PyResult<String> {
        control.run(py, |budget| Ok(Description::of(&self.0, budget)?.to_json()))
    }

    fn export(&self, py: Python, control: &Control) -> PyResult<String> {
        control.run(py, |budget| formats::export(&self.0, budget))
    }
}

#[pyfunction]
pub fn builtins() -> String {
    report::builtins_to_json()
}
