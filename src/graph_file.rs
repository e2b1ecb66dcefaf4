//! `--svg` of `solve` and `check`.

use std::path::{Path, PathBuf};

use linelab_results::{MAX_GRAPH_OPERATIONS, graph_svg};

use crate::case::LoadedCase;
use crate::failure::{CommandResult, Failure};
use crate::output::write_file;

#[derive(clap::Args)]
pub(crate) struct GraphFile {
    /// Save the precedence graph with the line's stations as SVG
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

impl GraphFile {
    /// Refuses a path that the command reads, or writes for another purpose.
    pub(crate) fn check(&self, is_taken: impl Fn(&Path) -> bool) -> CommandResult {
        if self.svg.as_deref().is_some_and(is_taken) {
            let cause = "--svg would replace another file of this command; choose another name";
            return Err(Failure::bad_input(cause));
        }
        Ok(())
    }

    pub(crate) fn save(&self, loaded: &LoadedCase, solution: Option<&str>) -> CommandResult {
        let Some(path) = &self.svg else {
            return Ok(());
        };
        let shown = path.display();
        let Some(drawing) = solution.and_then(|solution| loaded.case.draw(solution).ok()) else {
            log::warn!("{shown} is not written, because there is no solution");
            return Ok(());
        };
        let Some(svg) = graph_svg(loaded.instance.content().as_bytes(), &drawing) else {
            log::warn!(
                "{shown} is not written: --svg draws assembly and transfer lines of up to \
                 {MAX_GRAPH_OPERATIONS} operations, whose names are known and can be told apart"
            );
            return Ok(());
        };
        write_file(path, svg)
    }
}
