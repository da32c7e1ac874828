//! The plot of a data file that has no spec.
//!
//! Its scales and colours are chosen from the first rows. If the build shows that they do not suit the others, they are
//! taken back and the plot is built again.

use std::sync::Arc;

use serde_json::Value;
use ssv_crds::{OpenOn, ScalableScatterplot};
use ssv_draft::{Draft, Request, Revision, Wishes};
use ssv_sources::SourceSettings;
use ssv_store::{Store, format::BuildManifest};

use crate::{
    default_store::DataSource,
    output,
    patch::{self, Patch},
};

pub struct Drafted {
    draft: Draft,
    changes: Changes,
    /// Its name may differ from the draft's, so that it does not take another plot's place.
    pub plot: ScalableScatterplot,
    pub store: Arc<dyn Store>,
}

/// What the user has asked for beyond what a draft can say.
struct Changes {
    patch: Option<Patch>,
    has_named_the_color: bool,
}

impl Changes {
    fn resource(&self, draft: &Draft) -> anyhow::Result<Value> {
        let mut resource = patch::from_yaml(&draft.yaml())?;
        if let Some(patch) = &self.patch {
            patch.apply(&mut resource["spec"], self.has_named_the_color);
        }
        Ok(resource)
    }

    fn plot(&self, draft: &Draft) -> anyhow::Result<ScalableScatterplot> {
        Ok(if self.patch.is_some() {
            ssv_crds::load(&format!("{:#}", self.resource(draft)?))?
        } else {
            draft.plot()?
        })
    }
}

impl Drafted {
    /// `store` is the one that the user named.
    pub fn new(location: &str, wishes: &Wishes, patch: Option<Patch>, store: Option<&str>) -> anyhow::Result<Self> {
        let (name, settings) = (ssv_draft::short_name(location), SourceSettings::default());
        let request = Request { entry: location, name: &name, settings: &settings, wishes };
        let draft = match request.quick_draft() {
            // The file needs settings, and the patch may have them.
            Err(_) if patch.as_ref().is_some_and(Patch::says_how_to_parse) => request.tried_draft()?,
            draft => draft?,
        };
        let changes = Changes { patch, has_named_the_color: wishes.color.is_some() };
        draft.notes().iter().for_each(output::note);
        let (mut plot, source) = (changes.plot(&draft)?, DataSource::new(location)?);
        let store = match store {
            Some(address) => {
                let store = ssv_store::open(address)?;
                source.name_within(&*store, &mut plot)?;
                store
            }
            None => ssv_store::open(&source.default_store(&mut plot).to_string_lossy())?,
        };
        Ok(Self { draft, changes, plot, store })
    }

    fn adopt(&mut self, draft: Draft) -> anyhow::Result<()> {
        self.plot.spec = self.changes.plot(&draft)?.spec;
        self.draft = draft;
        Ok(())
    }

    /// The plot as a person would write it, without its defaults.
    pub fn resource(&self) -> anyhow::Result<Value> {
        let mut resource = self.changes.resource(&self.draft)?;
        resource["metadata"]["name"] = self.plot.metadata.name.clone().into();
        Ok(resource)
    }

    fn published(&self) -> anyhow::Result<Option<BuildManifest>> {
        let build = self.store.published(&self.plot.store_key())?;
        Ok(build.map(|build| self.store.build_manifest(&build)).transpose()?)
    }

    /// Learns from a stored build of the same files, so that the same choices need not be taken back again.
    pub fn follow_the_stored_build(&mut self) -> anyhow::Result<()> {
        let Some(manifest) = self.published()? else { return Ok(()) };
        if manifest.source_stamp != ssv_sources::stamp(&self.plot.spec, &SourceSettings::default())? {
            return Ok(());
        }
        while let Some(revision) = self.draft.revise(&manifest.blueprint) {
            self.adopt(revision.draft)?;
        }
        // The first release drew circles. Its build has no density, and is kept until the user asks for a new one.
        let is_built = |draft: &Draft| draft.plot().is_ok_and(|plot| plot.spec.fingerprint() == manifest.fingerprint);
        if let Some(released) =
            self.draft.as_first_released().filter(|draft| manifest.density.is_none() && is_built(draft))
        {
            self.adopt(released)?;
        }
        Ok(())
    }

    /// Builds until the choices hold, and returns the last summary.
    pub fn build(
        &mut self,
        build: impl Fn(&ScalableScatterplot, &dyn Store) -> ssv_job_runner::Result<String>,
    ) -> anyhow::Result<String> {
        loop {
            self.draft.report().iter().for_each(output::tell);
            let outcome = build(&self.plot, &*self.store);
            let revision = match &outcome {
                Ok(_) => self.published()?.and_then(|manifest| self.draft.revise(&manifest.blueprint)),
                Err(ssv_job_runner::Error::Input(problems)) => self.draft.revise_after_error(problems),
                Err(_) => None,
            };
            let Some(Revision { draft, reason }) = revision else {
                let summary = outcome?;
                self.tell_of_the_opening()?;
                return Ok(summary);
            };
            output::note(format!("{reason}, so the plot is built again"));
            self.adopt(draft)?;
        }
    }

    fn tell_of_the_opening(&self) -> anyhow::Result<()> {
        let opens_on_the_bulk = self.plot.spec.config.open_on == Some(OpenOn::Bulk);
        if opens_on_the_bulk && self.published()?.is_some_and(|manifest| manifest.bulk.is_some()) {
            output::note("a few rows lie far from the rest, so the viewer opens on the rest; zoom out to see them");
        }
        Ok(())
    }
}
