"""Untrained encoders of a few thousand weights, saved as Hugging Face saves them."""

import torch
from tokenizers import Tokenizer, models, pre_tokenizers, processors, trainers
from transformers import AutoConfig, AutoModel, PreTrainedTokenizerFast

SPECIAL = ["<s>", "<pad>", "</s>", "<unk>", "<mask>"]


def tokenizer_for(texts, cutting):
    model, splitter, trainer = {
        "wordpiece": (
            models.WordPiece(unk_token="<unk>"),
            pre_tokenizers.Whitespace(),
            trainers.WordPieceTrainer(special_tokens=SPECIAL),
        ),
        "sentencepiece": (
            models.Unigram(),
            pre_tokenizers.Metaspace(),
            trainers.UnigramTrainer(special_tokens=SPECIAL, unk_token="<unk>"),
        ),
        "bytes": (
            models.BPE(),
            pre_tokenizers.ByteLevel(add_prefix_space=False),
            trainers.BpeTrainer(special_tokens=SPECIAL),
        ),
    }[cutting]
    tokenizer = Tokenizer(model)
    tokenizer.pre_tokenizer = splitter
    tokenizer.train_from_iterator([*texts, "a 1 _ - b c d"], trainer)
    ends = [("<s>", 0), ("</s>", 2)]
    tokenizer.post_processor = processors.TemplateProcessing("<s> $A </s>", special_tokens=ends)
    return tokenizer


def save_encoder(folder, texts, kind="bert", cutting="wordpiece", **settings):
    tokenizer = tokenizer_for(texts, cutting)
    configuration = AutoConfig.for_model(kind, pad_token_id=1, **settings)
    sizes = {"hidden_size": 32, "num_hidden_layers": 1, "num_attention_heads": 2}
    sizes |= {"intermediate_size": 64, "vocab_size": tokenizer.get_vocab_size()}
    for name, size in sizes.items():
        setattr(configuration, name, size)
    torch.manual_seed(0)
    AutoModel.from_config(configuration).save_pretrained(folder)
    tokenizer.enable_padding(pad_id=1, pad_token="<pad>", length=16)  # As many published ones do.
    PreTrainedTokenizerFast(tokenizer_object=tokenizer).save_pretrained(folder)
    return str(folder)
