//! The text of a view's fractal as the user has it, which may be ahead of the last that compiled.

mod drafts;

use std::path::{Path, PathBuf};

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use cardioid_formats::folders::{Folder, name_of_draft};
use cardioid_formats::{read_script, write_text};
use cardioid_scene::{Language, Source, is_flame_setting};
use serde::{Deserialize, Serialize};

pub(crate) use self::drafts::Drafts;
use crate::frame::{Animation, Notices, Phase};
use crate::preferences::Preferences;
use crate::view::{Active, CompiledFractal, Load, Loading, Origin};
use crate::watch::{FileChanged, Watch};

const LUA_TEMPLATE: &str = "return {\n  step = function(z, c)\n    return z^2 + c\n  end,\n}\n";
const CDSCRIPT_TEMPLATE: &str = "iterate z^2 + c until z escapes.\n";

/// The text in a view's editor, and the file that it belongs to.
#[derive(Component)]
pub(crate) struct Document {
    /// The text, with no parameters. Those stay with the view's fractal.
    pub(crate) source: Source,
    pub(crate) file: Option<PathBuf>,
    /// What another program has put in the file while there were edits here.
    pub(crate) conflict: Option<String>,
    /// The text as it was opened or last saved.
    saved: String,
    /// The text that was last sent to be compiled.
    sent: Option<String>,
    /// Whether the text has taken in the values of a flame's parameters, which must then not be applied again.
    has_settings_within: bool,
    /// Where the edits are kept until they are saved.
    draft: Option<PathBuf>,
}

/// A [`Document`] as a session's file has it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct KeptText {
    file: Option<PathBuf>,
    draft: Option<PathBuf>,
    /// The text as it was last saved, if that differs from `source`.
    saved: Option<String>,
    source: Source,
}

/// Asks for the active view's text to be saved to this file.
#[derive(Message)]
pub(crate) struct SaveScript(pub(crate) PathBuf);

impl Document {
    /// A document for text that has been compiled, or has failed to be.
    pub(crate) fn opened(source: &Source, file: Option<PathBuf>) -> Self {
        let mut document = Self { sent: Some(source.text.clone()), ..Self::new(source.clone()) };
        match file.as_deref().and_then(name_of_draft) {
            Some(name) => {
                document.source.name = name;
                document.saved = String::new();
                document.draft = file;
            }
            None => document.file = file,
        }
        document
    }

    pub(crate) fn new(source: Source) -> Self {
        let saved = source.text.clone();
        let source = Source { parameters: default(), ..source };
        Self { source, file: None, conflict: None, saved, sent: None, has_settings_within: false, draft: None }
    }

    pub(crate) fn kept(&self) -> KeptText {
        // A session's file can hold only paths that are valid text.
        let as_text = |path: &Option<PathBuf>| path.clone().filter(|path| path.to_str().is_some());
        KeptText {
            file: as_text(&self.file),
            draft: as_text(&self.draft),
            saved: self.has_edits().then(|| self.saved.clone()),
            source: self.source.clone(),
        }
    }

    /// A document from the last session. `compiled` is what the view shows, and the text may be ahead of it.
    pub(crate) fn restored(KeptText { file, draft, saved, source }: KeptText, compiled: &Source) -> Self {
        let saved = saved.unwrap_or_else(|| source.text.clone());
        let draft = draft.filter(|path| Folder::Drafts.holds(path));
        Self { file, draft, saved, sent: Some(compiled.text.clone()), ..Self::new(source) }
    }

    pub(crate) fn is_unsaved_script(&self) -> bool {
        self.has_edits() && matches!(self.source.language, Language::Lua | Language::CdScript)
    }

    pub(crate) fn from_template(language: Language) -> Self {
        Self::new(match language {
            Language::Lua => Source::new("untitled", language, LUA_TEMPLATE),
            Language::CdScript => Source::new("untitled", language, CDSCRIPT_TEMPLATE),
            Language::Flame => {
                Source::new("untitled", language, &cardioid_flame::Flame::random(fastrand::u64(..)).to_xml())
            }
            Language::Formula => Source::formula("z^2 + c"),
        })
    }

    /// Takes on other text as an edit, if it is of the same file. It is still sent to be compiled.
    pub(crate) fn go_back_to(&mut self, source: &Source) {
        if (&self.source.name, self.source.language) != (&source.name, source.language) {
            *self = Self::opened(source, None);
        }
        self.source.text.clone_from(&source.text);
    }

    /// Takes on a flame that was changed by other means than typing. A file of several flames is let go, so that
    /// saving spares the rest.
    pub(crate) fn take_flame(&mut self, text: String) {
        if self.source.language != Language::Flame || self.source.text.matches("<flame ").count() > 1 {
            *self = Self::new(Source::new(&self.source.name, Language::Flame, ""));
        }
        self.source.text = text;
        self.has_settings_within = true;
    }

    pub(crate) fn has_edits(&self) -> bool {
        self.source.text != self.saved
    }

    pub(crate) fn revert(&mut self) {
        self.saved = self.conflict.take().unwrap_or_else(|| self.saved.clone());
        self.source.text = self.saved.clone();
    }

    /// The name to offer when the text is saved.
    pub(crate) fn file_name(&self) -> String {
        let stem = Path::new(&self.source.name).file_stem().unwrap_or_default().to_string_lossy();
        format!("{stem:.60}.{}", self.source.language.extension())
    }
}

/// The systems that send what was typed to be compiled.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sending;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<SaveScript>().init_resource::<Drafts>().add_observer(add_document).add_systems(
        Update,
        (save, follow_file, send_edits).chain().in_set(Sending).before(Loading).in_set(Phase::Edit),
    );
}

/// A restored tab brings its own document, which is left in place.
fn add_document(added: On<Add, Origin>, views: Query<(&Origin, &CompiledFractal)>, mut commands: Commands) -> Result {
    let (origin, fractal) = views.get(added.entity)?;
    commands.entity(added.entity).insert_if_new(Document::opened(&fractal.source, origin.script.clone()));
    Ok(())
}

fn save(
    mut requests: MessageReader<SaveScript>,
    mut document: Single<&mut Document, With<Active>>,
    drafts: Res<Drafts>,
    notices: Res<Notices>,
    mut preferences: ResMut<Preferences>,
) {
    for SaveScript(path) in requests.read() {
        if document.conflict.is_some() && document.file.as_ref() == Some(path) {
            notices.post("another program has changed the file; choose Load it or Keep mine in the editor first");
            continue;
        } else if let Err(error) = write_text(path, &document.source.text) {
            notices.post(error);
            continue;
        }
        debug!("saved {}", path.display());
        preferences.note_file(path);
        if let Some(draft) = document.draft.take() {
            drafts.discard(draft);
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        let file = path.canonicalize().unwrap_or_else(|_| path.clone());
        **document = Document { file: Some(file), ..Document::new(Source { name, ..document.source.clone() }) };
    }
}

fn follow_file(
    mut changes: MessageReader<FileChanged>,
    mut documents: Query<&mut Document, Allow<Disabled>>,
    watch: Res<Watch>,
    notices: Res<Notices>,
    mut animation: ResMut<Animation>,
) {
    let changes: Vec<&PathBuf> = changes.read().map(|FileChanged(path)| path).collect();
    for mut document in &mut documents {
        let Some(file) = document.file.clone() else { continue };
        if document.is_changed() {
            notices.report(watch.add(&file));
        }
        // A file that is being replaced is missing for a moment.
        if !changes.contains(&&file) || !file.exists() {
            continue;
        }
        // The editor takes a second frame to make room for the offer.
        animation.keep_running();
        match read_script(&file) {
            Ok(Source { text, .. }) if text == document.saved => {}
            Ok(Source { text, .. }) if document.has_edits() => document.conflict = Some(text),
            Ok(Source { text, .. }) => {
                document.source.text = text.clone();
                document.saved = text;
            }
            Err(error) => notices.post(error),
        }
    }
}

fn send_edits(
    active: Single<(&mut Document, &CompiledFractal), With<Active>>,
    drafts: Res<Drafts>,
    mut loads: MessageWriter<Load>,
) {
    let (mut document, fractal) = active.into_inner();
    if document.sent.as_ref() == Some(&document.source.text) {
        return;
    }
    document.sent = Some(document.source.text.clone());
    let is_same_language = fractal.source.language == document.source.language;
    let has_settings_within = std::mem::take(&mut document.has_settings_within);
    let mut parameters = fractal.source.parameters.clone();
    parameters.retain(|name, _| if has_settings_within { !is_flame_setting(name) } else { is_same_language });
    loads.write(Load::Edited(Source { parameters, ..document.source.clone() }));

    if document.has_edits() {
        document.draft = document.draft.take().or_else(|| drafts.new_path(&document.file_name()));
        if let Some(draft) = &document.draft {
            drafts.keep(draft.clone(), document.source.text.clone());
        }
    } else if let Some(draft) = document.draft.take() {
        drafts.discard(draft);
    }
}
