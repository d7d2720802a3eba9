//! Fields of deformations that are known in closed form.
