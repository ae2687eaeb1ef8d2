bayalign::command!(ProjectTags);
