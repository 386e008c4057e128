"""Supply and use tables, most of them on several sheets."""

from .parts import F, layout, no_final_tax


@layout(fewer=0)
def ons_supply_and_use(e):
    supply = """Total domestic output of products at basic prices=q|Imports~Goods=.7*m|Services=.3*m|Total imports=m|
        Distributors' trading margins=mg|Taxes less subsidies on products=pt+duty|Total supply=q+m+mg+pt+duty"""
    added = """*|Total intermediate consumption at purchasers' prices=p|Taxes less subsidies on production=ot-sub|
        Compensation of employees=w|Gross operating surplus and mixed income=gos|Gross value added at basic prices=va|
        Total output at basic prices=out"""
    final = f"""Final consumption expenditure~Households=hh|NPISH=np|Central government=.6*gov|Local
        government=.4*gov|Total=hh+np+gov||Gross capital formation~Gross fixed capital formation=inv|Changes in
        inventories=st|Total=inv+st||Exports~Goods=.6*ex|Services=.4*ex|Total=ex||Total final demand={F}|Total
        demand for products=z+{F}"""
    return {
        "Int Con": e.print("P", "*|Total intermediate demand=z", added, "{code}~{name}", top=["£ million"]),
        "Supply": e.print("V", supply, "*|Total=v", "{code}~{name}"),
        "Final Demand": e.print("P", final, "*|Total=p", "{code}~{name}"),
    }


@layout(fewer=2)
def spain(e):
    adjusted = """*|Total=$|Ajuste CIF/FOB=cif|Consumo en el territorio económico de no residentes=visitors|Consumo
        en el exterior de los residentes=abroad|Total ajustado=$+cif+visitors+abroad"""
    added = """|Remuneración de los asalariados=w|Sueldos y salarios brutos=w-sc|Cotizaciones sociales=sc|Otros
        impuestos netos sobre la producción=ot-sub|Excedente de explotación bruto=gos-mix|Renta mixta bruta=mix|
        Valor añadido bruto a precios básicos=va|Producción a precios básicos=out||Puestos de trabajo|Total=jobs|
        Asalariados=.8*jobs"""
    uses = f"""*|Total demanda intermedia=z|Gasto en consumo final de los hogares=hh|Gasto de las ISFLSH=np|Gasto de las
        AAPP=gov|Total gasto en consumo final=hh+np+gov|Formación bruta de capital fijo=inv|Variación de existencias=st|
        Formación bruta de capital=inv+st|Total exportaciones=ex|Exportaciones UE=.6*ex|Exportaciones a terceros
        países=.4*ex|Total demanda final={F}|Total empleos=z+{F}"""
    supply = """*|Total producción=z|Total importaciones=m|Importaciones UE=.6*m|Importaciones de terceros
        países=.4*m|Total oferta a precios básicos=z+m|Márgenes comerciales=.8*mg|Márgenes de transporte=.2*mg|
        Impuestos netos sobre los productos=pt+duty|Total oferta a precios de adquisición=z+m+mg+pt+duty"""
    only = adjusted.replace("+visitors", "").replace("=visitors", "=nil")
    return {
        "Tabla2": e.print("P", uses, adjusted.replace("$", "p") + added, "{n}~{name}", "Rama {name}~{n}"),
        "Tabla1": e.print("V", supply, only.replace("$", "v"), "{n}~{name}", "Rama {name}~{n}"),
    }


@layout(fewer=2)
def bea_supply_and_use(e):
    uses = f"""*|T001~Total Intermediate=z|F010~Personal consumption expenditures=hh+np|F02E~Nonresidential private
        fixed investment in equipment=.6*inv|F02R~Residential private fixed investment=.3*inv|F030~Change in
        private inventories=st|F040~Exports of goods and services=ex|F06C~National defense: Consumption
        expenditures=.4*gov|F06E~Federal national defense: Gross investment in equipment=.1*inv|F10C~State and
        local: Consumption expenditures=.6*gov|T019~Total use of products=z+{F}"""
    e.rows["top"] = e.rows["out"] * e.rows["tax"][e.industries : e.industries + 7].sum() / e.output
    rows = """*|T005~Total Intermediate=p|V001~Compensation of employees=w|T00OTOP~Other taxes on production=ot|
        T00OSUB~Less: Other subsidies on production=sub|V003~Gross operating surplus=gos|VABAS~Value Added (basic
        prices)=va|T018~Total industry output (basic prices)=out|T00TOP~Plus: Taxes on products and imports=1.1*top|
        T00SUB~Less: Subsidies on products=.1*top|VAPRO~Value Added (producer prices)=va+top"""
    supply = """*|T007~Total Commodity Output=z|MCIF~Imports=1.02*m|MADJ~CIF/FOB Adjustments on Imports=-.02*m|
        T013~Total product supply (basic prices)=z+m|Trade~Trade margins=.8*mg|Trans~Transport margins=.2*mg|
        T014~Total trade and transportation margins=mg|MDTY~Import duties=duty|TOP~Tax on products=1.1*pt|
        SUB~Subsidies on products=-.1*pt|T015~Total tax less subsidies on products=pt+duty|T016~Total product
        supply (purchaser prices)=z+m+mg+pt+duty"""
    return {
        "Use": e.print("P", uses, rows, "{n}11~{name}", corner=["IOCode", "Name"], top=["[Millions of dollars]"]),
        "Supply": e.print("V", supply, "*|T017~Total industry supply=v", "{n}11~{name}"),
    }


def _ibge(e):
    def sheet(block, columns):
        rows = f"|*||Total={block.lower()}"
        corner = ["Código do produto", "Descrição do produto"]
        return e.print(
            block, columns, rows, "{n:02d}911~{name}", "{n:02d}91 Atividade {name}", ["Tabela - 2019"], corner
        )

    supply = """Oferta total a preço de consumidor=q+m+mg+pt+duty|Margem de comércio=.8*mg|Margem de
        transporte=.2*mg|Imposto de importação=duty|IPI=.1*pt|ICMS=.6*pt|Outros impostos menos subsídios=.3*pt|
        Total de impostos líquidos de subsídios=pt+duty|Oferta total a preço básico=q+m"""
    final = f"""Exportação de bens e serviços=ex|Consumo do governo=gov|Consumo das ISFLSF=np|Consumo das famílias=hh|
        Formação bruta de capital fixo=inv|Variação de estoque=st|Demanda final={F}|Demanda total=z+{F}"""
    return sheet, supply, final


@layout(fewer=3)
def ibge_on_six_sheets(e):
    sheet, supply, final = _ibge(e)
    added = """Valor adicionado bruto ( PIB )=va|Remunerações=w|Salários=w-sc|Contribuições sociais efetivas=sc|
        Previdência oficial /FGTS=.9*sc|Previdência privada=.1*sc|Excedente operacional bruto e rendimento misto
        bruto=gos|Rendimento misto bruto=mix|Excedente operacional bruto (EOB)=gos-mix|Outros impostos sobre a
        produção=ot|Outros subsídios à produção=-sub|Valor da produção=out|Fator trabalho (ocupações)=jobs"""
    return {
        "CI": sheet("P", "*|Total do produto=z"),
        "demanda": sheet("P", final),
        "VA": e.print("P", "*|Total do produto=z", added, "{n:02d}91 Atividade {name}", corner=["Operações"]),
        "oferta": sheet("V", supply),
        "producao": sheet("V", "*|Total do produto=z"),
        "importacao": sheet("V", "Importação de bens e serviços=m"),
    }


@layout(fewer=3)
def ibge_without_value_added(e):
    sheet, supply, final = _ibge(e)
    e.wages = None
    return {
        "02": sheet("P", f"*|Total do produto=z|{final}"),
        "01": sheet("V", f"{supply}|*|Total do produto=z|Importação de bens e serviços=m"),
    }


@layout(fewer=2)
def colombia(e):
    uses = """Total oferta a precios comprador=q+m+mg+pt+duty|Consumo intermedio~*|Total=z|Gasto de consumo
        final~Hogares=hh|ISFLH=np|Gobierno Colectivo=.4*gov|Gobierno Individual=.6*gov|Total=hh+np+gov|Formación
        bruta de capital~Formación bruta de capital fijo=inv|Variación de existencias=st|Exportaciones~Bienes=.8*ex|
        Servicios=.2*ex"""
    rows = """*|Compras directas en el exterior por residentes=abroad|Compras directas en el territorio nacional
        por no residentes=visitors|Total=p+abroad+visitors|Valor agregado=va|Remuneración de los asalariados=w|
        Impuestos menos subvenciones sobre la producción e importaciones=ot-sub|Ingreso mixto=mix|Excedente de
        explotación bruto=gos-mix|Total producción=out"""
    supply = """Total oferta a precios comprador=q+m+mg+pt+duty|Márgenes de comercio=.8*mg|Márgenes de
        transporte=.2*mg|Impuestos y derechos a las importaciones=duty|IVA no deducible=.7*pt|Impuestos a los
        productos (excepto impuestos a importaciones e IVA no deducible)=.4*pt|Subvenciones a los productos=-.1*pt|
        Oferta total a precios básicos=q+m|*|Total~Producción=q|Para uso final propio=.1*q|De mercado=.9*q|
        Importaciones~Bienes=.8*m|Servicios=.2*m"""
    return {
        "Cuadro 2": e.print(
            "P", uses.replace("Consumo intermedio~*", "*"), rows, "{n:02d}~{name}", "{code}~Rama {name}"
        ),
        "Cuadro 1": e.print(
            "V",
            supply,
            "*|Compras directas en el exterior=abroad|Total=v+abroad",
            "{n:02d}~{name}",
            "{code}~Rama {name}",
        ),
    }


@layout(fewer=2)
def india(e):
    uses = f"*|Inter-industry=z|PFCE=hh+np|GFCE=gov|GFCF=inv|CIS=.8*st|Valuables=.2*st|Export=ex|Total Use at PP=z+{F}"
    rows = "*|IC at PP=p|Output at BP=out|GVA=va|Production taxes less subsidies=ot-sub|CFC=cfc|CE=w|OS/MI=gos-cfc"
    supply = """*|Supply at BP=z|Import=m|Import duty=duty|Taxes less subsidies=pt|Supply at producer's
        price=z+m+duty+pt|TTM=mg|Supply at PP=z+m+duty+pt+mg"""
    return {
        "Use": e.print("P", uses, rows, "{n}~{name}", "{n}~Making {name}", ["Rs. in Lakh"]),
        "Supply": e.print("V", supply, "*|Total=v", "{n}~{name}", "{n}~Making {name}"),
    }


@layout(fewer=0)
def italy_supply_and_use(e):
    uses = f"""*|Consumi intermedi totali=z|Spesa per consumi finali delle famiglie=hh|Spesa per consumi finali
        delle istituzioni sociali senza scopo di lucro al servizio delle famiglie (ISP)=np|Spesa per consumi finali
        delle AA.PP.=gov|Totale consumi finali=hh+np+gov|Investimenti fissi lordi=inv|Oggetti di valore=.1*st|
        Variazione delle scorte=.9*st|Variazione delle scorte e oggetti di valore=st|Investimenti lordi=inv+st|
        Esportazioni=ex|Totale impieghi finali={F}|Totale impieghi=z+{F}"""
    rows = """*|Consumi intermedi ai prezzi d'acquisto=p|Redditi da lavoro dipendente=w|Retribuzioni lorde=w-sc|
        Altre imposte nette sulla produzione=ot-sub|Ammortamenti=cfc|Risultato netto di gestione=gos-cfc|Risultato
        lordo di gestione=gos|Valore aggiunto ai prezzi base=va|Produzione ai prezzi base=out"""
    supply = """*|Produzione totale=z|Importazioni cif=m|Offerta totale ai prezzi base=z+m|Margini di commercio e
        trasporto=mg|Imposte meno contributi ai prodotti=pt+duty|Offerta ai prezzi d'acquisto=z+m+mg+pt+duty"""
    sheets = {}
    for year, scale in ((2019, 1), (2018, 0.97), (2017, 0.99)):
        for name, table in (
            ("use", e.print("P", uses, rows, "R{n:02d}~Prodotti {name}", "V{n:02d}~{name}")),
            ("sup", e.print("V", supply, "*|Totale=v", "R{n:02d}~Prodotti {name}", "V{n:02d}~{name}")),
        ):
            sheets[f"{name}{year % 100}"] = [[v * scale if isinstance(v, float) else v for v in row] for row in table]
    return sheets


@layout(fewer=3)
def supply_beside_use(e):
    """A whole 'cuadro de oferta y utilización' in one block."""
    left = e.print(
        "V",
        """*|Producción=z|Importaciones=m|Derechos de importación=duty|Impuestos a los productos=pt|Márgenes=mg|Oferta
        total=z+m+duty+pt+mg""",
        "*|Total=v",
        "{n:03d}~{name}",
        "{n:02d}~Actividad {name}",
    )
    right = e.print(
        "P",
        f"""*|Demanda intermedia=z|Consumo de hogares=hh+np|Consumo del gobierno=gov|Formación bruta de capital=inv+st|
        Exportaciones=ex|Demanda final={F}|Demanda total=z+{F}""",
        """*|Total=p|Valor agregado bruto=va|Remuneraciones=w|Otros impuestos=ot-sub|Excedente de explotación=gos|
        Valor bruto de producción=out""",
        "{n:03d}~{name}",
        "{n:02d}~Actividad {name}",
    )
    blank = [None] * len(left[0])
    return [[*(left[n] if n < len(left) else [*row[:2], *blank[2:]]), *row[2:]] for n, row in enumerate(right)]


@layout(fewer=2)
def bea_producers_with_make(e):
    no_final_tax(e)
    uses = f"""*|T001~Total Intermediate=z|F01000~Personal consumption expenditures=hh+np|F02S00~Nonresidential
        private fixed investment in structures=inv|F03000~Change in private inventories=st|F04000~Exports of goods
        and services=ex|F05000~Imports of goods and services=-m|F07C00~Nondefense: Consumption expenditures=.4*gov|
        F10C00~State and local: Consumption expenditures=.6*gov|T004~Total Final Uses (GDP)={F}-m|T007~Total
        Commodity Output=q"""
    rows = """*|T005~Total Intermediate=t*(out>0)|V00100~Compensation of employees=w|V00200~Taxes on production and
        imports, less subsidies=ot-sub+tax|V00300~Gross operating surplus=gos|T006~Total Value Added=va+tax|
        T008~Total Industry Output=out"""
    make = e.print("V", "*|T007~Total Commodity Output=z", "*|T008~Total Industry Output=v", "{n}1110~{name}")
    return {"Use": e.print("T", uses, rows, "{n}1110~{name}"), "Make": [list(line) for line in zip(*make, strict=True)]}


@layout()
def morocco(e):
    columns = """Total des ressources=q+m+mg+pt+duty|Marges commerciales=mg|Impôts sur les produits=pt|Droits de
        douane=duty|Production des produits=q|Importations=m|*|Total CI=z|Consommation finale des ménages=hh+np|
        Consommation finale des APU=gov|FBCF=inv|Variation des stocks=st|Exportations=ex"""
    rows = """*|Correction territoriale=abroad+visitors|Total=p+abroad+visitors|Production des branches=out|Valeur
        ajoutée=va|Rémunération des salariés=w|Impôts sur la production=ot|Subventions sur la production=-sub|EBE=gos"""
    return e.print("P", columns, rows, "{code}~{name}", "{code}", ["En millions de DH"])


@layout(fewer=2)
def peru(e):
    supply = e.print(
        "V",
        """*|Producción total=z|Importación de bienes y servicios=m|Derechos de importación=duty|Impuestos a los
        productos=.3*pt|IVA=.7*pt|Márgenes de comercio=.9*mg|Márgenes de transporte=.1*mg|Oferta
        total=z+m+duty+pt+mg""",
        "*|Ajuste CIF/FOB=cif|Total=v+cif",
        "{n:03d}~{name}",
        "{n:02d}~Actividad {name}",
    )
    use = e.print(
        "P",
        f"""*|Demanda intermedia=z|Consumo privado=hh+np|Consumo público=gov|FBKF=inv|Var. de existencias=st|
        Exportación=ex|Demanda final={F}|Demanda total=z+{F}""",
        "*|Ajuste CIF/FOB=cif|Consumo intermedio=p+cif",
        "{n:03d}~{name}",
        "{n:02d}~Actividad {name}",
    )
    added = e.print(
        "P",
        "*|Total=z",
        """Valor bruto de producción=out|Consumo intermedio=out-va|Valor agregado bruto=va|Remuneraciones=w|Otros
        impuestos=ot-sub|Ingreso de explotación=gos|Empleo=jobs""",
        "{n:02d}~Actividad {name}",
    )
    return [["Oferta"], *supply, [], ["Utilización"], *use, [], ["Valor agregado"], *([None, *row] for row in added)]


@layout(fewer=2)
def canada_supply_and_use(e):
    uses = f"""*|Total industries~TOTIND=z|Household final consumption~PEC00000=hh|NPISH~CEN00000=np|Governments final
        consumption~CEG00000=gov|Construction~CO000000=.5*inv|Machinery and equipment~ME000000=.3*inv|Intellectual
        property products~IP000000=.2*inv|Inventories~INV00000=st|International exports~INTEX=.5*ex|Interprovincial
        exports~IPTEX=.5*ex|Total use~TOTUSE=z+{F}"""
    rows = """*|PRM100000~Taxes on products=tax|PRM400000~Taxes on production=ot|PRM300000~Subsidies on production=-sub|
        PRM500000~Wages and salaries=w-sc|PRM600000~Employers' social contributions=sc|PRM700000~Gross mixed income=mix|
        PRM800000~Gross operating surplus=gos-mix|GVA~Gross value-added at basic prices=va|TOTAL~Total=t+tax+va"""
    supply = """*|Total output~TOTOUT=z|International imports~INTIM=.4*m|Interprovincial imports~IPTIM=.6*m|Total
        supply at basic prices~TOTBAS=z+m|Trade margins~TRDMRG=.7*mg|Transportation margins~TRNMRG=.3*mg|Taxes on
        products~TAXMRG=pt+duty|Total supply at purchasers' prices~TOTPUR=z+m+mg+pt+duty"""
    return {
        "Use_Basic": e.print("T", uses, rows, "MPG{n}00~{name}", "Making {name}~BS{n}00"),
        "Supply": e.print("V", supply, "*|TOTAL~Total=v", "MPG{n}00~{name}", "Making {name}~BS{n}00"),
    }


@layout(fewer=2)
def activities_and_commodities_in_one_matrix(e):
    k, n = e.industries, e.n
    use = e.print(
        "T",
        """*|Category~Final demand~Households=hh+np|Category~Final demand~Government=gov|Category~Final
        demand~Investment=inv+st|Category~Final demand~Exports=ex|Category~Final demand~Imports=-m""",
        """*|-~Factor~Taxes on products=tax|-~Factor~Wages=w|-~Factor~Capital=va-w|-~Satellite~Employment=jobs""",
        "Italy~Commodity~{name}",
        "Italy~Activity~Making {name}",
    )
    make = e.blocks["V"][:, :k].T
    heads = [[*row[: 3 + k], *(line[d] for line in use[3 : 3 + n]), *row[3 + k :]] for d, row in enumerate(use[:3])]
    top = [[*(use[d][3 + a] for d in range(3)), *[0.0] * k, *make[a].tolist(), *[0.0] * 5] for a in range(k)]
    return [*heads, *top, *([*row[: 3 + k], *[0.0] * n, *row[3 + k :]] for row in use[3:])]


@layout(fewer=2)
def stats_sa_supply_and_use(e):
    uses = """Total supply at purchasers' prices=q+m+mg+pt+duty|Taxes on products=0*z|Subsidies on products=0*z|*|
        Total industry=z|Total economy=0*z|Exports=ex|Households consumption expenditure=hh+np|General government
        expenditure=gov|Fixed capital formation=inv|Changes in inventories=.7*st|Residual=.3*st"""
    rows = """*|Purchases by residents=abroad|Purchases by non residents=visitors|Total uses at purchasers'
        prices=p+abroad+visitors|Total gross value added / GDP=va|Compensation of employees=w|Taxes less
        subsidies=ot-sub|Other taxes less subsidies=ot-sub|Gross operating surplus=gos|Total output at basic
        prices=out"""
    supply = """Total supply at purchasers' prices=q+m+mg+pt+duty|Taxes less subsidies on products=pt+duty|Trade
        and transport margins=mg|Total supply at basic prices=q+m|*|Total industry=z|Imports=m|c.i.f./f.o.b.
        adjustment=0*m"""
    return {
        "Use table": e.print("P", uses, rows, "P{n}~{name}", "I{n}~Making {name}"),
        "Supply table": e.print(
            "V",
            supply,
            "*|Purchases by residents=abroad|Total output at basic prices=v+abroad",
            "P{n}~{name}",
            "I{n}~Making {name}",
        ),
    }
