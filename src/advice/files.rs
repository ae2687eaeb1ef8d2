#[derive(Clone, Debug, PartialEq)]
pub enum FilesAdvice {}
