//! Cuts for tests, written in postfix.

use super::{Cut, Role};
use crate::bv::Width;
use crate::expr::{Context, Dag, Fact, Goal, Id, Input};

impl Cut {
    /// A cut whose instructions all die, on inputs that may be poison or undef.
    pub fn parse(bits: u32, root: &str) -> Cut {
        let mut dag = Dag::default();
        let root = dag.postfix(root, Width::of(bits));
        let role = |id: Id| if dag[id].op().is_some() { Role::Dying } else { Role::Alive };
        let context = Context::plain(vec![Input::arbitrary(Width::of(bits)); 6], dag.width(root));
        let roles: Vec<Role> = dag.ids().map(role).collect();
        Cut::new(dag, root, roles, context, Goal::Speed)
    }

    /// Adds a value that stays alive.
    pub fn keeping(mut self, value: &str) -> Cut {
        self.add_alive(value);
        self
    }

    pub fn assuming(mut self, condition: &str) -> Cut {
        let condition = self.add_alive(condition);
        self.context.facts.push(Fact::True(condition));
        self
    }

    fn add_alive(&mut self, text: &str) -> Id {
        let id = self.dag.postfix(text, self.context.inputs[0].width);
        self.roles.resize(self.dag.nodes().len(), Role::Alive);
        self.dag.cone([id]).into_iter().for_each(|id| self.roles[id.index()] = Role::Alive);
        id
    }
}
