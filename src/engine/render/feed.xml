<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ lang }}">
<id>{{ url }}</id>
<title>{{ title }}</title>
<updated>{{ updated }}</updated>
<author><name>{{ author }}</name></author>
<link rel="self" type="application/atom+xml" href="{{ url }}"/>
<link rel="alternate" type="text/html" href="{{ page_url }}"/>
{%- for entry in entries %}
<entry>
<id>{{ entry.url }}</id>
<title>{{ entry.title }}</title>
<published>{{ entry.published }}</published>
<updated>{{ entry.updated }}</updated>
<link rel="alternate" type="text/html" href="{{ entry.url }}"/>
{%- if !entry.author.is_empty() %}
<author><name>{{ entry.author }}</name></author>
{%- endif %}
{%- if !entry.summary.is_empty() %}
<summary>{{ entry.summary }}</summary>
{%- endif %}
<content type="html" xml:base="{{ entry.url }}">{{ entry.content }}</content>
</entry>
{%- endfor %}
</feed>

