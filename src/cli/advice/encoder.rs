use crate::advice::EncoderAdvice;

pub fn word(advice: &EncoderAdvice) -> String {
    match advice {
        EncoderAdvice::CopyEncoder { name } => format!(
            "on a machine with a network, put config.json, tokenizer.json and model.safetensors \
             from https://huggingface.co/{name} in a folder, and pass --pretrained=FOLDER"
        ),
        EncoderAdvice::UseSameEncoder => {
            "--pretrained=FOLDER can name a copy of the encoder that it was trained with".into()
        }
        EncoderAdvice::EncodeText => {
            "give every part the same `embed-words`, right after `tokid`".into()
        }
        EncoderAdvice::ChooseEncoder => {
            "it only costs time here, but --pretrained=NAME may name one that knows the languages"
                .into()
        }
        EncoderAdvice::FetchEncoderAgain => "delete it, and fetch it again".into(),
    }
}
