"""Synthetic SAMs with the accounts that particular traditions use."""

from collections import Counter

import numpy as np

from .press import Economy

#: Each part's accounts. A part with none is paid straight to whoever would get its money.
TRADITIONS = {
    "jrc": """activity=a_{}|commodity=c_{}|own=ch_{}|margin=trcost|labour=flab_Skilled_North,flab_UnSkilled_South|
        capital=fcap_ag,fcap_na,flivst,fland_ir|home=hh_North_RU,hh_South_UR|firm=enter|state=gov|sales=saltax|
        duty=imptax|levy=indtax|direct=dirtax|saving=i_s|world=row""",
    "ifpri": """activity=A{n}-A|commodity=C{n}-C|margin=TRNSC-D,TRNSC-M|labour=LAB|capital=CAP|home=HURB,HRUR|firm=ENT|
        state=GOV|sales=STAX|duty=TAR|levy=ATAX|direct=YTAX|saving=S-I|stocks=DSTK|world=ROW""",
    "ecomod": """activity=sec{n}|commodity=com{n}|labour=L|capital=K|home=HH|firm=Firms|state=Gov|sales=TaxC|duty=TaxM|
        levy=TaxP|social=TaxL|direct=TaxY|saving=S|world=RoW""",
    "chinese": "activity=活动{n}|commodity=商品{n}|labour=劳动|capital=资本|home=农村居民,城镇居民|firm=企业|"
    "state=政府|saving=投资储蓄|stocks=存货变动|world=世界其他地区",
    "korean": "activity=생산활동{n}|commodity=상품{n}|labour=노동|capital=자본|home=가계|firm=기업|state=정부|"
    "sales=간접세|duty=관세|direct=소득세|saving=저축투자|world=해외부문",
    "spanish": """activity={}|labour=Sueldos y salarios|capital=Excedente bruto de explotación|home=Consumidores|
        firm=Sociedades|state=Sector público|sales=Impuestos netos sobre productos|levy=Impuestos sobre la
        producción|social=Cotizaciones sociales empleadores|direct=IRPF|saving=Ahorro/Inversión|world=Sector
        exterior""",
    "french": """activity=Branche {}|commodity=Produit {}|margin=Marges|labour=Travail qualifié,Travail non qualifié|
        capital=Capital|home=Ménages ruraux,Ménages urbains|firm=Entreprises|state=État|sales=TVA|duty=Droits de douane|
        direct=Impôts directs|saving=Accumulation|stocks=Variation des stocks|world=Reste du monde""",
    "portuguese": """activity=Atividade {}|commodity=Produto {}|labour=Remunerações|capital=EOB|home=Famílias,ISFLSF|
        firm=Empresas|state=Governo|sales=ICMS|duty=Imposto de importação|social=Contribuições sociais|saving=Conta
        capital|world=Resto do mundo""",
    "implan": """activity={n} {}|commodity=300{n} {}|labour=5001 Employee Compensation|capital=6001 Proprietor
        Income,7001 Other Property Type Income|home=10001 Households LT15k,10002 Households 15-30k|firm=13001
        Enterprises (Corporations)|state=11001 Federal Government NonDefense,12001 State/Local Govt Other|levy=8001
        Taxes on Production and Imports|saving=14001 Capital|stocks=14002 Inventory Additions/Deletions|world=25001
        Foreign Trade,28001 Domestic Trade""",
    "gtap": """activity=a_{}|commodity=d_{}|imported=m_{}|labour=UnSkLab,SkLab|capital=Capital,Land,NatlRes|home=HOUS|
        firm=REGHOUS|state=Govt|sales=SALTAX|duty=tmm_world|levy=PRODTAX|social=tf_UnSkLab|direct=DIRTAX|saving=KAP|
        world=w_world""",
    "accounts": """activity=Production: {}|commodity=Goods and services: {}|labour=Compensation of employees|
        capital=Gross operating surplus,Mixed income|home=Households,NPISH|firm=Non-financial
        corporations,Financial corporations,Property income|state=General government|sales=Taxes on products|
        levy=Other taxes on production|saving=Capital account: households,Capital account: government,Financial
        account|investment=Gross fixed capital formation|world=Rest of the world (current)""",
    "indonesian": """activity=Sektor {}|commodity=Komoditi Domestik {}|imported=Komoditi Impor {}|margin=Margin
        Perdagangan,Margin Pengangkutan|labour=Tenaga kerja Pertanian Desa,Tenaga kerja Tata Usaha Kota|
        capital=Bukan tenaga kerja|home=Rumah tangga Buruh,Rumah tangga Pengusaha Pertanian|firm=Perusahaan|
        state=Pemerintah|sales=Pajak Tidak Langsung|saving=Neraca Kapital|world=Luar Negeri""",
}


def accounts(tradition, seed):
    """An economy, and its SAM as rows of cells. Governments hire, factors earn abroad, and everyone makes transfers."""
    rng = np.random.default_rng(seed)
    parts = (part.strip().split("=") for part in " ".join(TRADITIONS[tradition].split()).split("|"))
    own = {part: names.split(",") for part, names in parts}
    e, cells = Economy(rng, int(rng.choice([6, 9, 14]))), Counter()
    n, shares = e.n, {part: rng.dirichlet(np.full(len(names), 5)) for part, names in own.items()}
    fallback = {"commodity": "activity", "imported": "commodity", "own": "commodity", "social": "labour"}
    fallback |= {"stocks": "investment", "investment": "saving", "duty": "sales"}

    def named(part, k):
        while part not in own:
            part = fallback.get(part, "state")
        mix = rng.dirichlet(50 * shares[part])
        return [(name.format(e.names[k], n=k + 1), share) for name, share in zip(own[part], mix, strict=True)]

    def pay(payer, receiver, amount, i=0, j=0):
        for (one, a), (other, b) in ((x, y) for ours in [named(receiver, i)] for x in named(payer, j) for y in ours):
            cells[other, one] += amount * a * b * (one != other or payer == "activity")

    def surplus(name):
        return sum(v * ((r == name) - (p == name)) for (r, p), v in cells.items())

    buyers = ["activity"] * n + [None, "home", "home", "state", "investment", "stocks", "world"]
    home, foreign, wedges = e.blocks["D"], e.blocks["M"], e.blocks["X"] + e.blocks["G"] * ("margin" in own)
    for i in range(n):
        for j, buyer in enumerate(buyers):
            kept = 0.2 * home[i, j] * ("own" in own and buyer == "home" and i < 2)
            for part, amount in (
                ("commodity", home[i, j] + wedges[i, j] - kept),
                ("imported", foreign[i, j]),
                ("own", kept),
            ):
                pay(buyer, part, amount, i, j % n) if buyer else None
            pay("own", "activity", kept, i, i)
            pay("commodity", "activity", -kept * ("commodity" in own), i, i)
        q, m, duty, margin, tax = home[i, -5:]
        pay("commodity", "activity", q * ("commodity" in own), i, i)
        pay("imported", "world", m, j=i)
        pay("commodity", "duty", duty, j=i)
        pay("commodity", "sales", tax, j=i)
        if "margin" in own:
            pay("commodity", "margin", margin, j=i) if margin > 0 else pay("margin", "commodity", -margin, i)
        row = {name: values[i] for name, values in e.rows.items()}
        for part, amount in (("labour", "w-sc"), ("social", "sc"), ("capital", "gos"), ("levy", "ot-sub")):
            pay("activity", part, eval(amount, {}, row), j=i)
    slight = e.gdp / 200
    for payer, receiver in (
        ("world", "labour"),
        ("capital", "world"),
        ("state", "home"),
        ("world", "home"),
        ("home", "firm"),
    ):
        pay(payer, receiver, slight * rng.random())
    pay("home", "direct", 9 * slight), pay("firm", "direct", 3 * slight), pay("firm", "home", 20 * slight)
    onward = {"margin": "commodity", "labour": "home", "capital": "firm", "stocks": "saving", "investment": "saving"}
    onward |= dict.fromkeys(("sales", "duty", "levy", "social", "direct"), "state")
    for part, receiver in (onward | dict.fromkeys(("home", "firm", "state", "world", "saving"), "saving")).items():
        for name in own.get(part, ())[:: -1 if part == "saving" else 1]:
            gap, k = surplus(name), n // 2
            for other, share in [(own["saving"][0], 1)] if part == "saving" else named(receiver, k):
                cells[(name, other) if part in ("stocks", "investment") else (other, name)] += (
                    gap * share * (name != other) * (-1 if part in ("stocks", "investment") else 1)
                )
    order = [name.format(e.names[k], n=k + 1) for names in own.values() for name in names for k in range(n)]
    order = [name for name in dict.fromkeys(order) if any(v and name in pair for pair, v in cells.items())]
    table = np.array([[cells[r, c] for c in order] for r in order])
    rows = [[name, *row.tolist(), row.sum()] for name, row in zip(order, table, strict=True)]
    return e, [[None, *order, "Total"], *rows, ["Total", *table.sum(axis=0).tolist()]]
