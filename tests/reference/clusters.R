# Rscript tests/reference/clusters.R writes the two cluster_*.csv files beside it.
library(survey)
data(api)
set.seed(1)

# Whole school districts, drawn within three strata of their size. Some cross county lines.
districts <- as.data.frame(table(dnum = apipop$dnum))
districts$stratum <- cut(districts$Freq, c(0, 4, 15, Inf), labels = c("small", "middle", "large"))
wanted <- c(small = 40, middle = 24, large = 5)
drawn <- do.call(rbind, lapply(split(districts, districts$stratum), function(all) {
  n <- wanted[[as.character(all$stratum[1])]]
  transform(all[sample(nrow(all), n), ], weight = nrow(all) / n, label = seq_len(n))
}))
s <- merge(apipop, drawn, by = "dnum")
s <- data.frame(
  area = s$cname, stratum = s$stratum, district = s$dnum, label = s$label,
  weight = s$weight * ifelse(s$stype == "E", 1, 1.25), y = s$api00, x = s$api99
)
# The same again, with one district in a stratum of its own.
s$lonely <- ifelse(s$district == s$district[1], "alone", as.character(s$stratum))

options(survey.lonely.psu = "adjust")
designs <- list(
  plain = svydesign(~district, weights = ~weight, data = s),
  strata = svydesign(~label, strata = ~stratum, weights = ~weight, data = s, nest = TRUE),
  lonely = svydesign(~district, strata = ~lonely, weights = ~weight, data = s)
)
found <- data.frame(area = sort(unique(s$area)))
for (name in names(designs)) {
  means <- svyby(~y, ~area, designs[[name]], svymean)[found$area, ]
  found[[paste0("mean_", name)]] <- means$y
  found[[paste0("mean_se_", name)]] <- means$se
  found[[paste0("total_se_", name)]] <- svyby(~y, ~area, designs[[name]], svytotal)[found$area, "se"]
}
residual <- s$y - fitted(svyglm(y ~ x, designs$strata))
totals <- svyby(~residual, ~area, update(designs$strata, residual = residual), svytotal)
found$residual_se_strata <- totals[found$area, "se"]

write.csv(s, "tests/reference/cluster_sample.csv", row.names = FALSE, quote = FALSE)
write.csv(found, "tests/reference/cluster_expected.csv", row.names = FALSE, quote = FALSE)
