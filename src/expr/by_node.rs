//! A map from the nodes of one DAG, which needs no hashing.

use super::Id;
use std::ops::Index;

#[derive(Clone, Debug)]
pub struct ByNode<T>(Vec<Option<T>>);

impl<T> Default for ByNode<T> {
    fn default() -> Self {
        ByNode(Vec::new())
    }
}

impl<T> ByNode<T> {
    pub fn with_capacity(nodes: usize) -> Self {
        ByNode(std::iter::repeat_with(|| None).take(nodes).collect())
    }

    pub fn get(&self, id: Id) -> Option<&T> {
        self.0.get(id.index())?.as_ref()
    }

    pub fn contains(&self, id: Id) -> bool {
        self.get(id).is_some()
    }

    pub fn insert(&mut self, id: Id, value: T) {
        if id.index() >= self.0.len() {
            self.0.resize_with((id.index() + 1).next_power_of_two().max(64), || None);
        }
        self.0[id.index()] = Some(value);
    }

    pub fn remove(&mut self, id: Id) -> Option<T> {
        self.0.get_mut(id.index())?.take()
    }
}

impl<T> Index<Id> for ByNode<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        self.get(id).expect("the node has an entry")
    }
}
