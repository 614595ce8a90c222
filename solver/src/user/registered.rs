//! One registered propagator, and what one thread has told it.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::assignment::Assignment;
use super::control::{Additions, PropagateControl};
use super::literal::Literal;
use super::propagator::{CheckMode, UndoMode, UserPropagator};
use super::session::Session;
use crate::assignment::{Lit, Trail};
use crate::propagators::Host;

/// The user's object. A panic of it ends the search before anything else can see its state.
struct Object(AssertUnwindSafe<Arc<dyn UserPropagator>>);

impl Clone for Object {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl std::fmt::Debug for Object {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("UserPropagator")
    }
}

/// What lasts of a thread from one search to the next. Both are sets of literals.
#[derive(Clone, Debug, Default)]
struct Memory {
    watches: FixedBitSet,
    /// The literals that have been reported at level 0.
    reported: FixedBitSet,
}

impl Memory {
    #[inline]
    fn is_news(&self, lit: Lit) -> bool {
        self.watches.contains(lit.index()) && !self.reported.contains(lit.index())
    }

    fn set_watch(&mut self, lit: Lit, is_on: bool) {
        self.watches.grow(lit.index() + 1);
        self.watches.set(lit.index(), is_on);
    }

    fn forget_from(&mut self, first_var: usize) {
        for set in [&mut self.watches, &mut self.reported] {
            set.remove_range(set.len().min(2 * first_var)..);
        }
    }
}

/// A level above 0 that the propagator must undo.
#[derive(Clone, Copy, Debug)]
struct Frame {
    level: u32,
    /// An index into [`Registered::changes`].
    first_change: usize,
}

/// What a callback can use of its thread.
pub(super) struct Caller<'a> {
    pub host: &'a mut dyn Host,
    pub session: &'a Session,
    pub thread: usize,
    pub empty_levels: &'a [u32],
    pub additions: &'a mut Additions,
}

impl Caller<'_> {
    fn control<'a>(&'a mut self, memory: &'a mut Memory) -> PropagateControl<'a> {
        PropagateControl {
            host: self.host,
            session: self.session,
            thread: self.thread,
            watches: &mut memory.watches,
            empty_levels: self.empty_levels,
            additions: self.additions,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Registered {
    object: Object,
    has_undo: bool,
    has_check: bool,
    pub has_decide: bool,
    pub check_mode: CheckMode,
    pub undo_mode: UndoMode,

    /// This thread's.
    memory: Memory,
    /// Those of the threads from 1 on. Only thread 0 keeps them up to date.
    helper_memories: Vec<Memory>,
    /// That of any further thread.
    new_helper_memory: Memory,

    /// The watched literals before this position of the trail have been reported.
    read: usize,
    /// The length of the trail at the last check of a fixpoint.
    checked: usize,
    /// The reported literals above level 0, in the order of the trail.
    changes: Vec<Literal>,
    frames: Vec<Frame>,
}

/// Between searches.
impl Registered {
    pub fn new(propagator: Arc<dyn UserPropagator>) -> Self {
        Self {
            has_undo: propagator.has_undo(),
            has_check: propagator.has_check(),
            has_decide: propagator.has_decide(),
            object: Object(AssertUnwindSafe(propagator)),
            check_mode: CheckMode::default(),
            undo_mode: UndoMode::default(),
            memory: Memory::default(),
            helper_memories: Vec::new(),
            new_helper_memory: Memory::default(),
            read: 0,
            checked: 0,
            changes: Vec::new(),
            frames: Vec::new(),
        }
    }

    fn memory_of(&mut self, thread: usize) -> &mut Memory {
        if thread == 0 {
            return &mut self.memory;
        }
        if self.helper_memories.len() < thread {
            self.helper_memories.resize(thread, self.new_helper_memory.clone());
        }
        &mut self.helper_memories[thread - 1]
    }

    /// `None` stands for all threads.
    pub fn set_watch(&mut self, lit: Lit, thread: Option<usize>, is_on: bool) {
        if let Some(thread) = thread {
            return self.memory_of(thread).set_watch(lit, is_on);
        }
        for memory in self.helper_memories.iter_mut().chain([&mut self.memory, &mut self.new_helper_memory]) {
            memory.set_watch(lit, is_on);
        }
    }

    pub fn read_again_from(&mut self, position: usize) {
        self.read = self.read.min(position);
    }

    pub fn begin_search(&mut self) {
        self.checked = 0;
    }

    /// Turns a copy of thread 0's record at the start of a search into that of a helper.
    pub fn become_helper(&mut self, thread: usize) {
        self.memory = std::mem::take(self.memory_of(thread));
        self.read = 0;
    }

    /// Drops what refers to the variables from `lasting_vars` on.
    pub fn end_search(&mut self, lasting_vars: usize) {
        self.memory.forget_from(lasting_vars);
    }

    /// Keeps a helper's memory for the next search.
    pub fn remember_helper(&mut self, thread: usize, helper: Self) {
        *self.memory_of(thread) = helper.memory;
    }
}

/// During a search.
impl Registered {
    pub fn propagator(&self) -> &dyn UserPropagator {
        &**self.object.0
    }

    /// Whether a watched literal waits to be reported.
    #[inline]
    pub fn has_changes(&mut self, trail: &Trail) -> bool {
        let unread = &trail.lits[self.read..];
        self.read += unread.iter().position(|&lit| self.memory.is_news(lit)).unwrap_or(unread.len());
        self.read < trail.lits.len()
    }

    #[inline]
    pub fn awaits_fixpoint_check(&self, trail: &Trail) -> bool {
        let checks_fixpoints = matches!(self.check_mode, CheckMode::Fixpoint | CheckMode::Both);
        checks_fixpoints && self.checked < trail.lits.len()
    }

    pub fn checks_totals(&self) -> bool {
        self.has_check && matches!(self.check_mode, CheckMode::Total | CheckMode::Both)
    }

    fn open_frame(&mut self, level: u32) {
        if level > self.frames.last().map_or(0, |frame| frame.level) {
            self.frames.push(Frame { level, first_change: self.changes.len() });
        }
    }

    pub fn report_changes(&mut self, caller: &mut Caller<'_>) {
        let trail = caller.host.trail();
        let level = trail.level();
        debug_assert_eq!(trail.level_of(trail.lits[self.read]), level, "each level is reported in its time");
        self.open_frame(level);
        let first_change = self.changes.len();
        for &lit in &trail.lits[self.read..] {
            if self.memory.is_news(lit) {
                self.changes.push(Literal::of(lit));
                if level == 0 {
                    self.memory.reported.grow_and_insert(lit.index());
                }
            }
        }
        self.read = trail.lits.len();

        let session = caller.session;
        let mut control = caller.control(&mut self.memory);
        session.call(|| self.object.0.propagate(&mut control, &self.changes[first_change..]));
        if level == 0 {
            self.changes.clear();
        }
    }

    pub fn check_fixpoint(&mut self, caller: &mut Caller<'_>) {
        let trail = caller.host.trail();
        self.checked = trail.lits.len();
        if self.undo_mode == UndoMode::Always {
            self.open_frame(trail.level());
        }
        if self.has_check {
            self.check(caller);
        }
    }

    pub fn check(&mut self, caller: &mut Caller<'_>) {
        let session = caller.session;
        let mut control = caller.control(&mut self.memory);
        session.call(|| self.object.0.check(&mut control));
    }

    /// The highest level that the propagator must undo, or 0.
    #[inline]
    pub fn top_level(&self) -> u32 {
        self.frames.last().map_or(0, |frame| frame.level)
    }

    /// Undoes [`Self::top_level`].
    pub fn undo_top_level(&mut self, session: &Session, thread: usize, assignment: Assignment<'_>) {
        let Some(Frame { level, first_change }) = self.frames.pop() else { return };
        if self.has_undo {
            session.call(|| {
                self.object.0.undo(thread, &assignment.undoing(level), &self.changes[first_change..])
            });
        }
        self.changes.truncate(first_change);
    }

    /// Takes note that the trail is cut off at `position`.
    #[inline]
    pub fn rewind(&mut self, position: usize) {
        self.read = self.read.min(position);
        self.checked = self.checked.min(position);
    }
}
