//! Results as sheets, and sheets as figures. Each file has one kind of figure.
//!
//! Every seed is fixed and every search is limited by configurations, never by time, so the study
//! gives the same bytes on every run.

pub(crate) mod cases;
pub(crate) mod collision;
pub(crate) mod common;
mod crossing;
mod crossovers;
mod inspection;
mod landscape;
mod one_run;
mod predicted;
mod price;
mod simulation;
mod threshold;

pub use simulation::{Keep, Simulation};

use crate::formats::sheet::Sheet;
use crate::model::{Budget, Result};
use crate::plot::Figure;

/// Explains the columns of the study's sheets.
pub(crate) const COLUMNS: &str = include_str!("../../notebooks-data/README.md");

/// One experiment of the study. Its figure is drawn from its sheet alone.
pub(crate) struct Experiment {
    pub name: &'static str,
    pub measure: fn(&Budget) -> Result<Sheet>,
    pub draw: fn(&Sheet) -> Figure,
}

pub(crate) const STUDY: [Experiment; 8] = [
    Experiment { name: "crossing", measure: crossing::study, draw: crossing::study_figure },
    Experiment { name: "crossovers", measure: crossovers::study, draw: crossovers::study_figure },
    Experiment { name: "threshold", measure: threshold::study, draw: threshold::study_figure },
    Experiment { name: "predicted-and-found", measure: predicted::study, draw: predicted::figure },
    Experiment { name: "landscape", measure: landscape::study, draw: landscape::figure },
    Experiment { name: "one-run", measure: one_run::study, draw: one_run::figure },
    Experiment { name: "price", measure: price::study, draw: price::figure },
    Experiment { name: "collision", measure: collision::study, draw: collision::figure },
];
