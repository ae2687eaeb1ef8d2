/// What may mend a trouble with a pretrained encoder.
#[derive(Clone, Debug, PartialEq)]
pub enum EncoderAdvice {
    /// Fetch the encoder where there is a network, and name the folder that it is copied to.
    CopyEncoder {
        /// Its name on the Hugging Face hub.
        name: String,
    },
    /// Name the encoder that the model was trained with, or a folder with a copy of it.
    UseSameEncoder,
    /// Encode the text first, with the encoder that the rest was encoded with.
    EncodeText,
    /// Leave the encoder out, or choose one that knows both languages.
    ChooseEncoder,
    /// Delete the encoder's damaged file, and fetch it again.
    FetchEncoderAgain,
}
