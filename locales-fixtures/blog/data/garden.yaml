area: 1234.5
shade: 0.25
reader: Ada
motto: "*Festina lente*"
town: Vienna
town@de: Wien
town@pl: Wiedeń
town@ar: فيينا
