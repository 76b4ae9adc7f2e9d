"""The usual names of a tape's columns, in English, German, French, Spanish, Italian and Dutch.

Within a field, a name on an earlier line or earlier in its line is preferred. Letter case, accents, spacing, units,
terms such as 5Y and the words in `FILLERS` don't count.
"""

_OBLIGORS = """obligor, borrower, issuer, counterparty, cp, cpty, reference entity, ref entity, reference obligor,
    debtor, customer, client, lessee, portfolio company, schuldner, kreditnehmer, emittent, kunde, kunden, kontrahent,
    geschäftspartner, émetteur, emprunteur, débiteur, contrepartie, emisor, deudor, prestatario, cliente, emittente,
    debitore, controparte, debiteur, klant"""
# Beside a column called Name, one of these may as well be the lender.
_FIRMS = "company, entity, firm, unternehmen, firma, société, entreprise"
_NUMBERS = "id, identifier, number, no, nr, num, code, key, ref, nummer, identifiant"
_FLAGS = ", flag, indicator, ind, status, y n, yes no, obligation, asset, loan, security"
_STATUSES = "account, loan, performance, performing, credit, asset, "
_MATURITIES = """maturity, mty, mat, matr, final maturity, stated maturity, legal maturity, legal final maturity,
    loan maturity, effective maturity"""
_REMAINING_TERMS = """remaining term, remaining maturity, residual maturity, residual term, rem term, remaining tenor,
    term remaining, remaining term to maturity, time to maturity, term to maturity, maturity, restlaufzeit,
    durée résiduelle"""
_TERMS = "term, tenor, loan term, laufzeit, durée, plazo, original term, original loan term, original maturity"
_TERM_UNITS = ", years, yrs, months, mths, days, jahre, monate, tage"
_TO_MATURITY = "to maturity, to mty, remaining, left"
_KINDS = "type, , method, profile, kind, schedule"


def _each(stems: str, endings: str) -> str:
    return ", ".join(f"{stem} {ending}" for stem in stems.split(",") for ending in endings.split(","))


NAMES = {
    "name": f"""{_each(_OBLIGORS, "name, , legal name, short name")}, {_each("name, nom, nombre", _OBLIGORS)},
        raison sociale, ragione sociale, legal name, name, names, nom, nombre, nome, naam, long name, short name,
        {_each(_FIRMS, "name, ")}, {_each("name", _FIRMS)}, investee, account name, reference name, ticker,
        issuer ticker, security name, asset name, holding name, holding, holdings, security, bond name, loan name,
        instrument name, name instrument, name security, name holding, investment name, issue name, facility name,
        security description, issue description, asset description, facility description, loan description,
        investment description, instrument description, security des, asset, bond, loan, investment, bezeichnung,
        libellé, description, symbol, {_each("loan, asset, exposure, facility, contract, account", _NUMBERS)}, id loan,
        loan sequence number, loan seq no, new underlying exposure identifier, original underlying exposure identifier,
        isin, isin code, cusip, security id, id""",
    "id": f"""new obligor identifier, original obligor identifier, {_each(_OBLIGORS, _NUMBERS)},
        {_each("id, identifiant, code, numéro", _OBLIGORS)}, member id, party id, obligor lei, issuer lei, lei""",
    "notional": """notional each, notional, notional amount, par, par amount, par value, par balance, par outstanding,
        principal balance, outstanding principal balance, outstanding principal, principal outstanding, face,
        face value, face amount, nominal, nominal amount, nominal value, nennwert, nennbetrag, nominalwert,
        nominalbetrag, nominale, nominalvolumen, montant nominal, valeur nominale, valor nominal, valore nominale,
        notionnel, nocional, ead, exposure at default, ead amount, exposure, exposure amount, exposure value,
        credit exposure, net exposure, gross exposure, unpaid principal balance, upb, actual upb, investor loan upb,
        principal, principal amount, principal remaining, remaining principal, outstanding balance, balance,
        outstanding, outstanding amount, amount outstanding, loan balance, last upb, collateral balance, out prncp,
        outstandings, restschuld, saldo, obligo, inanspruchnahme, forderung, forderungsbetrag, encours,
        capital restant dû, crd, exposition, exposición, saldo vivo, esposizione, debito residuo, hoofdsom, drawn,
        drawn amount, funded amount, funded balance, gross carrying amount, par held, shares par, position, pos,
        position size, amount, holding amount, loan amount, loan size, credit amount, betrag, kreditbetrag,
        darlehensbetrag, kreditvolumen, volumen, montant, importe, importo, bedrag, size, quantity, qty, holding,
        holdings, original face, original balance, original principal balance, upb at issuance, issuance upb,
        issuance investor loan upb, original upb, original unpaid principal balance, original amount,
        original loan amount, loan original amount, mortgage loan amount, amount borrowed, amount financed, commitment,
        commitment amount, book value, carrying value, buchwert, market value, mkt val, mkt value, mv, fair value,
        market fair value, marktwert, kurswert, valeur marché, notional value, value, weight, wgt, weighting,
        portfolio weight, market weight, index weight, net assets, gewicht, gewichtung, poids, peso, loan value,
        gross loan, loan volume, volume""",
    "pd": """pd, probability default, default probability, default prob, prob default, def prob, edf,
        probabilityofdefault, default frequency, pd to horizon, pd horizon, default rate, pod, pdefault, prob def,
        hazard rate, hazard, default intensity, ausfallwahrscheinlichkeit, ausfallrate, probabilité défaut,
        probabilidad incumplimiento, probabilidad impago, probabilità default, wanbetalingskans""",
    "rating": """rating, ratings, credit rating, composite rating, issuer rating, obligor rating, long term rating,
        lt rating, external rating, agency rating, rtg, composite, bb composite, bb comp, index rating, bonität,
        ratingklasse, ratingnote, bonitätsklasse, notation, calificación, credit quality, internal rating, rating grade,
        rating class, risk rating, risk grade, internal grade, credit grade, pd grade, loan grade, grade, sub grade,
        risk band, risk class, risikoklasse, note interne, initial rating""",
    "spread": """cds spread, cds, credit spread, par spread, oas, option adjusted spread, z spread, z sprd, z spd,
        asw, asset swap spread, spread, spreads, sprd, spd, i spread, i spd, g spread, discount margin, dm,
        risikoaufschlag, kreditspread, prime risque, diferencial""",
    "lgd": """lgd, loss given default, lgd rate, loss severity, severity, verlustquote, verlustquote bei ausfall,
        perte en cas défaut, pcd, severidad, elgd, dlgd, lgd dt, dt lgd""",
    "recovery": """recovery, recovery rate, rec rate, recov, rr, recovery assumption, erlösquote,
        verwertungsquote, taux recouvrement, recouvrement, taux récupération, tasa recuperación, tasso recupero""",
    "sector": """sector, industry, industry sector, sector name, industry name, industry group, gics sector,
        industry classification, industry category, branche, sektor, wirtschaftszweig, industrie, secteur,
        secteur activité, settore, industria, business, business sector, business line, industry code, sector code,
        nace industry code, nace, nace code, naics, naics code, sic, sic code, gics, bics, sub industry, sub sector,
        segment""",
    "rho": """rho, ρ, asset correlation, asset corr, correlation, corr, correl, rsq, r2, r squared, assetkorrelation,
        korrelation, corrélation, correlación, correlazione""",
    "count": """count, obligor count, number obligors, no obligors, number names, obligors, anzahl, anzahl schuldner,
        loan count, number borrowers, number loans, no loans, anzahl kredite, nombre prêts""",
    "defaulted": f"""{_each("defaulted, default, is defaulted, is default, non performing, npl, npe", _FLAGS)},
        ausgefallen, ausfall, ausfallkennzeichen, défaut, en défaut, {_each(_STATUSES, "status, stat")}""",
    "side": "long short, side, direction, position",
    # From "term" on, a number may be the original term.
    "maturity": f"""{_each(_MATURITIES, "date, dt, , year")}, dt matr, date maturity, end date, expiry date, expiry,
        expiration date, termination date, fälligkeit, endfälligkeit, fälligkeitsdatum, laufzeitende, échéance,
        date échéance, maturité, vencimiento, fecha vencimiento, scadenza, data scadenza, einddatum, vervaldatum,
        {_each(_REMAINING_TERMS, _TERM_UNITS)}, {_each("years, yrs, months, mths, days", _TO_MATURITY)},
        remaining months, remaining years, remaining days, remaining months to maturity,
        remaining months to legal maturity, mths remng, {_each("wal, average life, avg life", _TERM_UNITS)},
        {_each(_TERMS, _TERM_UNITS)}, original maturity date""",
    "amortisation": f"""{_each("amortisation, amortization, amort, amrtzn", _KINDS)}, repayment type,
        repayment method, repayment profile, repayment, principal repayment type, tilgungsart, tilgung,
        type amortissement, amortissement, tipo amortización, tipo ammortamento, aflossingsvorm,
        {_each("interest only, io", "flag, indicator, ind, , loan indicator")}, flag int only""",
    "coupon": """coupon, coupon rate, cpn, cpn rate, fixed coupon, fixed rate, interest rate, int rate, note rate,
        loan rate, mortgage rate, contract rate, all in rate, gross coupon, gross rate, loan interest rate,
        borrower rate, kupon, zinssatz, nominalzins, sollzins, zins, taux intérêt, taux nominal, cupón, tipo interés,
        cedola, tasso interesse, rentepercentage, rente, original interest rate, original int rate, original int rt,
        original rate, apr, rate, taux, tasso""",
    "margin": """margin, loan margin, interest margin, interest rate margin, coupon spread, coupon margin, cpn spread,
        quoted margin, gross margin, mortgage margin, applicable margin, floating spread, floater spread, flt spread,
        spread over index, spread above index, index spread, libor spread, sofr spread, stated spread, cash spread,
        marge, zinsmarge, margen, margine""",
    "floor": f"""floor, {_each("libor, sofr, euribor, sonia, index, rate, interest rate, coupon", "floor")},
        floor rate, zinsuntergrenze, plancher""",
    "floating": f"""{_each("coupon, cpn, rate, interest rate, interest", "type, typ")}, fixed floating, fixed float,
        fixed or floating, fix float, fixed variable, floating, zinsart, type taux, amortization type, amrtzn type""",
    "price": """price, market price, clean price, mkt price, bid price, px, px last, px bid, last price, mark,
        mark price, bid, kurs, cours, prix, precio, prezzo, koers""",
    # These are never part of the pool, but they prove a header row and some earn a note.
    "currency": "currency, ccy, crncy, currency code, currency denomination, währung, devise, moneda, valuta",
    "kind": "instrument type, asset type, asset class, security type, product type, type, instrument, product",
    "as of": """as date, as at, as at date, as, asof, asof date, report date, snapshot date, valuation date,
        cut off date, data cut off date, position date, period, monthly reporting period, reporting period,
        monthly rpt prd, act period, svcg cycle, stichtag, date arrêté""",
    "other": "country, land, pays, region, yield, seniority, date, number, no, nr, zip, sedol",
}

KEYWORDS = {
    "pd": "pd edf ausfallwahrscheinlichkeit",
    "lgd": "lgd",
    "recovery": "recovery",
    "spread": "spread oas",
    "sector": "sector industry branche secteur nace",
    "rating": "rating rtg notation",
    "notional": "notional par face ead nominal balance exposure principal",
    "maturity": "maturity",
    "defaulted": "default defaulted",
}
"""One of these marks a header that isn't listed, unless a word of `VETOES` is there too."""

ABBREVIATIONS = {
    "amt": "amount",
    "amnt": "amount",
    "bal": "balance",
    "cust": "customer",
    "orig": "original",
    "os": "outstanding",
    "prin": "principal",
}

ESMA_FIELDS = {
    "original underlying exposure identifier": "rrel2 crel4 crpl2 autl2 cmrl2 ccdl2 lesl2 estl2",
    "new underlying exposure identifier": "rrel3 crel5 crpl3 autl3 cmrl3 ccdl3 lesl3 estl3",
    "original obligor identifier": "rrel4 crel2 crpl4 autl4 cmrl4 ccdl4 lesl4 estl4",
    "new obligor identifier": "rrel5 crel3 crpl5 autl5 cmrl5 ccdl5 lesl5 estl5",
    "data cut off date": "rrel6 crel6 crpl6 autl6 cmrl6 ccdl6 lesl6 estl6",
    "nace industry code": "crpl14 lesl15",
    "maturity date": "rrel24 crel18 crpl34 autl25 lesl23 estl25",
    "original term months": "rrel25 crel19 autl26 lesl24",
    "amortisation type": "rrel35 crel87 crpl46 autl32 lesl31 estl31",
    "interest rate type": "rrel42 crel109 crpl52",
    "current interest rate %": "rrel43 crel110 crpl53 autl40 lesl36 estl39",
    "current interest rate margin %": "rrel46 crel113 crpl56 autl43 lesl39 estl42",
    "interest rate floor %": "rrel49",
    "currency denomination": "rrel28 crel22 crpl37 autl28 ccdl21",
    "original principal balance": "rrel29 crel24 crpl38 autl29 cmrl27 lesl27 estl27",
    "current principal balance": "rrel30 crel23 crpl39 autl30 cmrl28 ccdl22 lesl28 estl28",
    "account status": "rrel69 crel136 crpl79 autl70 cmrl55 ccdl37 lesl57 estl55",
}
"""The codes of Annexes II to IX of Regulation (EU) 2020/1225: residential and commercial property, corporate, auto,
consumer, credit card, leasing and esoteric."""

PHRASES = {"probability default": "pd", "default prob": "pd ", "default rate": "pd", "loss given default": "lgd"}

VETOES = """date dt change chg delta diff previous prev prior old last initial origination flag type factor
    weighted wa wtd sd std stdev dev vol volatility variance currency ccy country outlook watch action agency source
    method model duration dur correlation corr index limit min max floor cap stressed stress shocked id identifier
    score warf ctrb contribution price coupon interest arrears paid payment payments repayment frequency share ratio
    cost costs lag time status sheet short st band bucket description comment beta loading cumulative accrued
    income collections fee fees code cross ever history"""

FILLERS = """current curr cur total expected estimated estimate est assumed implied annual annualised annualized
    cumulative cum lifetime of the in de du des d la der di p disp port base local reporting mid pa aktuell aktueller
    aktuelle actuel decimal fraction"""

AGENCIES = {"moodys": "moodys moody mdy mdys", "sp": "sp snp standardpoors", "fitch": "fitch", "dbrs": "dbrs"}
AGENCY_RATINGS = """, rating, issuer rating, long term, lt, cfr, corporate family rating, icr, idr, issuer,
    facility rating, issue rating, equivalent, equivalent rating, rating equivalent, mapping"""
"""What may follow an agency's name in the header of its ratings."""
