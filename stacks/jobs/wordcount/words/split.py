import re


def meaningful_words(line, stopwords):
    return [word for word in re.findall(r"\w+", line.lower()) if word not in stopwords]
