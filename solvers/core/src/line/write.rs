//! Writing a generated instance, whose names are integers, as TOML.

use super::LineInstance;
use crate::Params;
use crate::generator::toml_list;

impl LineInstance {
    pub fn to_toml(&self, params: &Params) -> String {
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let set = |set: &[usize]| list(set.iter().map(|&operation| self.name(operation).into()).collect());
        let index = self.index();
        let removed = self.existing_line.iter().flatten().flatten().filter(|name| !index.contains_key(name.as_str()));
        let block = |block: &Vec<String>| if let [lone] = &block[..] { lone.clone() } else { list(block.clone()) };
        let mut text: String = params.0.iter().map(|(name, value)| format!("{name} = {value}\n")).collect();
        text += &toml_list("precedence", self.precedence.iter().map(|arc| set(arc)));
        text += &toml_list("station_inclusions", self.station_inclusions.iter().map(|members| set(members)));
        text += &toml_list("station_exclusions", self.station_exclusions.iter().map(|members| set(members)));
        text += &toml_list("block_exclusions", self.block_exclusions.iter().map(|members| set(members)));
        text += &toml_list("removed", removed.cloned());
        text += &toml_list(
            "existing_line",
            self.existing_line.iter().map(|station| list(station.iter().map(block).collect())),
        );
        text += "\n[operations]\n";
        text.extend(self.operations.iter().map(|operation| format!("{} = {}\n", operation.name, operation.time)));
        text
    }
}
