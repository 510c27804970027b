//! What was read from a file of edges or votes, as JSON.

use serde_json::{Value, json};

use crate::formats::{GraphFile, Reading, VotesFile, json};

fn with_reading(reading: &Reading, mut content: Value) -> String {
    content["file"] = json!(reading.file);
    content["format"] = json!(reading.format);
    content["delimiter"] = json!(reading.delimiter.map(|delimiter| delimiter.to_string()));
    content["columns"] = json!(reading.columns);
    json::document(&content)
}

impl GraphFile {
    /// The document of `plurality inspect --graph FILE --json`.
    pub fn to_json(&self) -> String {
        let components = self.components();
        let content = json!({
            "nodes": self.nodes(),
            "edges": self.edges().len(),
            "components": components.len(),
            "largest_component": components[0],
        });
        with_reading(self.reading(), content)
    }
}

impl VotesFile {
    /// The document of `plurality inspect --votes FILE --json`.
    pub fn to_json(&self) -> String {
        let votes = self.votes.iter().map(|(color, count)| (color, count.into()));
        let content = json!({
            "votes": Value::Object(votes.collect()),
            "summed_over": self.summed_over,
            "totals_skipped": self.totals_skipped,
        });
        with_reading(&self.reading, content)
    }
}
