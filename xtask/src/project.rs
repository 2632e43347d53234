//! Where things are in a checkout, and which notebooks a command is about.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::baseline::{Baseline, Unreadable};
use crate::files;

/// Every baseline file by its figure's name, whether or not it could be understood.
pub type Baselines = BTreeMap<String, Result<Baseline, Unreadable>>;

/// A checkout of the course.
pub struct Project {
    /// The absolute path with links resolved.
    pub root: PathBuf,
    /// The absolute path as the user spelled it.
    pub given_root: PathBuf,
    /// The folder in `AFFINE_VOL_DATA`, if that is set and not empty.
    pub market_override: Option<PathBuf>,
}

/// The notebooks that a command works on.
pub struct Selection {
    /// Their names, sorted and without repeats.
    pub notebooks: Vec<String>,
    everything: bool,
}

impl Selection {
    /// Whether a baseline counts. Without names they all do, even those of deleted notebooks.
    pub fn covers(&self, baseline: &Result<Baseline, Unreadable>) -> bool {
        self.everything
            || owner(baseline).is_some_and(|owner| self.notebooks.iter().any(|name| name == owner))
    }
}

/// The notebook that a baseline names, if the file could be read that far.
pub fn owner(baseline: &Result<Baseline, Unreadable>) -> Option<&str> {
    match baseline {
        Ok(baseline) => Some(baseline.notebook.as_str()),
        Err(unreadable) => unreadable.notebook.as_deref(),
    }
}

impl Project {
    pub fn open(root: &Path) -> Result<Self> {
        let context = || format!("cannot open the project in {}", root.display());
        Ok(Self {
            root: root.canonicalize().with_context(context)?,
            given_root: std::path::absolute(root).with_context(context)?,
            market_override: std::env::var_os("AFFINE_VOL_DATA")
                .filter(|folder| !folder.is_empty())
                .map(PathBuf::from),
        })
    }

    pub fn source(&self, notebook: &str) -> PathBuf {
        self.root.join(format!("notebooks/{notebook}.ipynb"))
    }

    pub fn executed(&self, notebook: &str) -> PathBuf {
        self.root.join(format!("build/notebooks/{notebook}.ipynb"))
    }

    pub fn baseline(&self, figure: &str) -> PathBuf {
        self.root.join(format!("data/figures/{figure}.txt"))
    }

    pub fn report(&self) -> PathBuf {
        self.root.join("build/report.html")
    }

    pub fn manifest(&self) -> PathBuf {
        self.root.join("data/manifest.json")
    }

    pub fn market(&self) -> PathBuf {
        self.root.join("data/market")
    }

    /// The names of all source notebooks.
    pub fn notebooks(&self) -> Result<Vec<String>> {
        files::stems(&self.root.join("notebooks"), ".ipynb")
    }

    /// The named notebooks, or all of them. A name may be written `notebooks/NAME.ipynb`.
    pub fn select(&self, names: &[String]) -> Result<Selection> {
        let all = self.notebooks()?;
        ensure!(
            !all.is_empty(),
            "there are no notebooks in {}: run this from the project's root",
            self.root.join("notebooks").display()
        );
        if names.is_empty() {
            return Ok(Selection { notebooks: all, everything: true });
        }
        let mut notebooks = Vec::new();
        for name in names {
            let file = name.strip_prefix("notebooks/").unwrap_or(name);
            let stem = file.strip_suffix(".ipynb").unwrap_or(file);
            let known = all.iter().find(|known| known.as_str() == stem).with_context(|| {
                format!("there is no notebook {name:?}; there are: {}", all.join(", "))
            })?;
            notebooks.push(known.clone());
        }
        notebooks.sort();
        notebooks.dedup();
        Ok(Selection { notebooks, everything: false })
    }

    /// Reads every baseline.
    pub fn baselines(&self) -> Result<Baselines> {
        let mut baselines = Baselines::new();
        for name in files::stems(&self.root.join("data/figures"), ".txt")? {
            if let Some(bytes) = files::read(&self.baseline(&name))? {
                baselines.insert(name, Baseline::parse(&bytes));
            }
        }
        Ok(baselines)
    }
}
