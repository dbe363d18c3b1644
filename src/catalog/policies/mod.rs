//! The rules that single standards add to the write path, which itself names none of them.

mod livewire;
mod registry;

use livewire::Livewire;
use registry::FacilityRegistry;
pub use registry::{
    check_may_change_registry, find_institution, load_registry, publish_institutions,
};

use super::write::Policy;

pub static POLICIES: [&dyn Policy; 2] = [&Livewire, &FacilityRegistry];
