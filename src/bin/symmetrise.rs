bayalign::command!(Symmetrise);
