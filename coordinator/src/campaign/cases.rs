//! Building the case of every task, so that none fails for its input once the campaign runs.

use linelab_core::{CaseError, InputError};
use linelab_registry::ADDED_PARAMETERS;

use super::experiment::Resolver;
use super::idle::IdleParameters;
use super::plan::{Arm, Experiment, Point, twin_warnings};
use super::sets::Loaded;

impl Resolver<'_> {
    pub(super) fn check_cases(
        &self,
        experiment: &Experiment,
        instances: &[Loaded],
    ) -> Result<IdleParameters, InputError> {
        let mut idle = IdleParameters::default();
        let arms = experiment.arms().map_err(|error| self.error(error))?;
        for (index, arm) in arms.iter().enumerate() {
            if arms[..index]
                .iter()
                .any(|earlier| arm.has_settings_of(earlier))
            {
                continue;
            }
            for (position, loaded) in instances.iter().enumerate() {
                let note_idle = |warnings| idle.add(position, warnings);
                if let Err(error) = build_cases(arm, loaded, note_idle) {
                    return Err(self.case_error(loaded, &error));
                }
            }
        }
        for (position, item) in experiment.items.iter().enumerate() {
            idle.add(position, twin_warnings(&arms, item));
        }
        Ok(idle)
    }

    /// An error that names an added parameter is shown where the experiment or the index sets that.
    fn case_error(&self, loaded: &Loaded, error: &CaseError) -> InputError {
        let words = error.to_string();
        let name = &loaded.item.member.name;
        let cause = format!("{name} ({}): {words}", loaded.path.display());
        let mut added = ADDED_PARAMETERS.to_vec();
        added.retain(|name| words.contains(&format!("`{name}`")));
        let mut keys = self.file.params.keys();
        if let Some(key) = keys.find(|key| added.contains(&key.get_ref().as_str())) {
            return self.source.error_at(key.span(), cause);
        }
        match &loaded.index_row {
            Some(row) if !added.is_empty() => row.error(cause),
            _ => self.error(cause),
        }
    }
}

/// An excluded task has no case to check: it may be excluded because it is invalid.
fn build_cases(
    arm: &Arm,
    loaded: &Loaded,
    mut note_idle: impl FnMut(Vec<String>),
) -> Result<(), CaseError> {
    let item = &loaded.item;
    for setting in 0..arm.setting_count() {
        if Point::of_each_seed(arm, item, setting).all(|point| point.is_excluded()) {
            continue;
        }
        let params = arm.without_namesakes(arm.params(setting, item)?);
        loaded.instance.case(&params)?;
        note_idle(loaded.instance.idle_parameters(&params));
    }
    Ok(())
}
