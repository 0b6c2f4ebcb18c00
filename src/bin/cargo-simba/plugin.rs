//! The plugin of the simba-opt beside this program.

use crate::{Result, output_of};
use simba_opt::__private::superopt::PassOptions;
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Plugin {
    pub path: PathBuf,
}

impl Plugin {
    pub fn with_options(options: &str) -> Result<Plugin> {
        // The pass would only warn, and Cargo would keep what was built without the rules.
        if let Some(folder) = options.parse().ok().and_then(|it: PassOptions| it.rules) {
            folder.metadata().map_err(|error| format!("{}: error: {error}", folder.display()))?;
        }
        let mut simba_opt = Command::new(this_program()?.with_file_name("simba-opt"));
        simba_opt.arg("--print-plugin-path").arg(format!("--options={options}"));
        let path: String = output_of(&mut simba_opt)?;
        // rustc would take it for a list of plugins.
        if path.contains(char::is_whitespace) {
            let cause: &str = "rustc cannot load a plugin whose path has a space";
            return Err(
                format!("{path}: error: {cause}; XDG_DATA_HOME chooses another place").into()
            );
        }
        Ok(Plugin { path: path.into() })
    }

    /// It differs for other options, and for another release.
    pub fn id(&self) -> &Path {
        self.path.parent().and_then(Path::file_name).unwrap_or_default().as_ref()
    }
}

pub fn this_program() -> Result<PathBuf> {
    Ok(env::current_exe().map_err(|error| format!("error: cannot find this program: {error}"))?)
}
