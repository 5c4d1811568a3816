//! Reads the settings of a translation service, such as Crowdin or XTM.

use super::table::Table;

#[derive(Debug, Clone, Default)]
pub struct Service {
    pub api_url: Option<String>,
    /// A number. Crowdin also takes the identifier in the project's address.
    pub project: Option<String>,
}

impl Service {
    pub(super) fn read(&mut self, table: &mut Table<'_>) {
        table.set("api_url", &mut self.api_url);
        match table.get("project") {
            Some(serde_json::Value::String(name)) => self.project = Some(name),
            Some(number) if number.is_u64() => self.project = Some(number.to_string()),
            Some(_) => table.refuse("project", "must be a whole number or a name"),
            None => {}
        }
    }
}
